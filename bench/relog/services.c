/* The least memory in which the network services start. */
#include "bench.h"
#include "motekit/relog.h"

int main(void) {
    static MOTE_MEMORY(memory, RELOG_SERVICES_MEMORY_SIZE);
    const relog_services_config_t config = RELOG_SERVICES_CONFIG_INIT;
    relog_services_t *services;
    size_t size = 0;
    while (relog_services_init(memory, size, &config, &services) != MOTE_OK) {
        if (++size > sizeof memory) return 1;
    }
    bench_report("ram", size);
    return 0;
}
