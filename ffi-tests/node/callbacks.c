/* Each callback of a node gets its context and its arguments, and may be pending, fail or be null.
 * boards: host m0
 * mote: build support/callbacks.toml -o callbacks.h */
#include "support/rig.h"

#include "callbacks.h"

static int32_t sense_status;

static int32_t sense(void *ctx, uint32_t sensor, int32_t *value) {
    CHECK(ctx == &sense_status);
    CHECK_EQ(sensor, 3);
    *value = 100000;
    return sense_status;
}

static int32_t call(void *ctx, const char *name, const int32_t *arguments, size_t count, int32_t *result) {
    CHECK(ctx == &sense_status && count == 2 && *result == 0);
    LOG("%s(%ld,%ld) ", name, (long)arguments[0], (long)arguments[1]);
    *result = arguments[0] * arguments[1];
    return MOTE_OK;
}

static int32_t roll(void *ctx, uint32_t *bits) {
    CHECK(ctx == &sense_status);
    LOG("random ");
    *bits = 0x87654321;
    return MOTE_OK;
}

static int32_t configure(void *ctx, uint32_t setting, int32_t value, const char *protocol, size_t len) {
    CHECK(ctx == &sense_status);
    LOG("set(%lu,%ld,%.*s) ", (unsigned long)setting, (long)value, (int)len, protocol);
    return MOTE_OK;
}

static void print(void *ctx, const char *text, size_t len) {
    CHECK(ctx == &sense_status);
    LOG("%.*s", (int)len, text);
}

int main(void) {
    mote_node_fault_t fault;
    mote_node_config_t config = {.struct_size = sizeof config, .node_id = 7, .recheck_ms = 50, .ctx = &sense_status,
        .send = log_send, .sense = sense, .call = call, .random = roll, .configure = configure, .print = print};
    CHECK_OK(mote_node_init(memory, sizeof memory, &config, callbacks_image, sizeof callbacks_image, &node));
    CHECK_STR(run_for(0), "mix(-3,4) -12 set(3,0,FTSP) ");
    sense_status = MOTE_PENDING;
    CHECK_STR(run_for(1000), "random ");
    uint32_t deadline_ms;
    CHECK_EQ(mote_node_poll(node, now_ms, 0, &deadline_ms), MOTE_WAITING);
    CHECK_EQ(deadline_ms, 1050);
    sense_status = MOTE_OK;
    CHECK_STR(run_for(0), "mix(7,100000) ");
    CHECK_EQ(mote_node_fault(node, &fault), MOTE_E_NOT_FOUND);

    sense_status = -900;
    CHECK_OK(mote_node_init(memory, sizeof memory, &config, callbacks_image, sizeof callbacks_image, &node));
    run_for(1000);
    CHECK_OK(mote_node_fault(node, &fault));
    CHECK(fault.origin == MOTE_ORIGIN_RELOG && fault.detail == -900 && fault.count == 1);

    config = (mote_node_config_t){.struct_size = sizeof config, .send = log_send};
    CHECK_OK(mote_node_init(memory, sizeof memory, &config, callbacks_image, sizeof callbacks_image, &node));
    CHECK_STR(run_for(1000), "");
    CHECK_OK(mote_node_fault(node, &fault));
    CHECK(fault.detail == MOTE_E_NOT_FOUND && fault.count == 3);
    return 0;
}
