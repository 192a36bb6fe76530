/* Links every function of a running instance. The image comes from elsewhere, as in the field. */
#include "motekit/relog.h"

static uint64_t memory[128];
static const uint8_t *volatile image;
static const relog_config_t *volatile config;
static volatile relog_visit_fn visit;

int main(void) {
    relog_t *rules;
    uint8_t predicate;
    relog_init(memory, sizeof memory, image, 128, config, &rules);
    relog_find(rules, "p", &predicate);
    relog_watch(rules, predicate, true);
    relog_insert(rules, predicate, NULL, 0);
#ifdef SERVICES
    static MOTE_MEMORY(services_memory, RELOG_SERVICES_MEMORY_SIZE);
    static const relog_services_config_t *volatile services_config;
    relog_services_t *services;
    relog_services_init(services_memory, sizeof services_memory, services_config, &services);
#ifdef KEYED
    relog_services_set_key(services, image);
#endif
    relog_services_receive(services, rules, 0, image, 5);
    relog_services_poll(services, rules, 0, 100, NULL);
    relog_services_stats(services, NULL);
#else
    relog_receive(rules, image, 5);
    relog_poll(rules, 0, 100, NULL);
#endif
    relog_query(rules, predicate, visit, NULL);
    return relog_stats(rules, NULL, NULL);
}
