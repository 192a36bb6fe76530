/* Links every function of a node. The bundle and the config come from elsewhere, as in the field. */
#include "motekit/node.h"

static MOTE_MEMORY(memory, 3072);
static const uint8_t *volatile bytes;
static const mote_node_config_t *volatile config;

int main(void) {
    mote_node_t *node;
    mote_node_memory_size(bytes, 600, NULL);
    mote_node_init(memory, sizeof memory, config, bytes, 600, &node);
    mote_node_poll(node, 0, 100, NULL);
    mote_node_receive(node, MOTE_PORT_UPDATES, bytes, 51);
    mote_node_fault(node, NULL);
    mote_node_status(node, NULL);
    mote_node_suspend(node);
    mote_node_set_time(node, 0);
    mote_node_edge(node, 0, 0);
    mote_node_confirm(node);
    mote_node_reject(node, -1);
    mote_node_abandon_update(node);
    return mote_node_update_status(node, NULL);
}
