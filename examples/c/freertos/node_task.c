/* The node. The board's timer stands in for a radio, whose interrupt brings one packet. */
#include "built_in.h"
#include "tasks.h"

#include <motekit/node.h>

enum { STACK_WORDS = 1024, BUDGET = 1000, RADIO_PORT = 1, PACKET_AFTER_US = 250500 };

static TaskHandle_t node_task;
static volatile bool has_packet;
static volatile unsigned sleeps;

/* No call on the node may be made from here, so this only leaves word and wakes the task. */
static void on_radio_interrupt(void) {
    board_timer_stop();
    has_packet = true;
    mote_freertos_wake_from_isr(node_task);
}

static int32_t radio_send(void *ctx, int32_t to, uint8_t port, const uint8_t *payload, size_t len) {
    (void)ctx, (void)to;
    say("%3lu ms  up %u/", (unsigned long)mote_freertos_now_ms(), port);
    for (size_t i = 0; i < len; i++) say("%02x", payload[i]);
    say("\n");
    return MOTE_OK;
}

static void receive(mote_node_t *node) {
    static const uint8_t add_sixteen[] = {16};
    say("%3lu ms  down %u/%02x\n", (unsigned long)mote_freertos_now_ms(), RADIO_PORT, add_sixteen[0]);
    require(mote_node_receive(node, RADIO_PORT, add_sixteen, sizeof add_sixteen), "the packet was refused");
}

static void run(void *node) {
    board_timer_start(PACKET_AFTER_US, on_radio_interrupt);
    for (;;) {
        if (has_packet) {
            has_packet = false;
            receive(node);
        }
        uint32_t deadline_ms;
        int32_t status = mote_node_poll(node, mote_freertos_now_ms(), BUDGET, &deadline_ms);
        require(status, "the node cannot be polled");
        if (status == MOTE_WAITING) {
            sleeps++;
            mote_freertos_sleep_until(deadline_ms);
        }
    }
}

void node_task_start(void) {
    static MOTE_MEMORY(memory, 4096);
    static StackType_t stack[STACK_WORDS];
    static StaticTask_t task;
    mote_node_config_t config = {.struct_size = sizeof config, .send = radio_send};
    mote_node_t *node;
    require(mote_node_init(memory, sizeof memory, &config, built_in_image, sizeof built_in_image, &node),
            "the node cannot start");
    node_task = xTaskCreateStatic(run, "node", STACK_WORDS, node, NODE_PRIORITY, stack, &task);
}

unsigned node_task_sleeps(void) {
    return sleeps;
}
