/* Every function of a node answers misuse with a status, and the node goes on.
 * boards: host m0
 * mote: build ../../examples/c/showcase/node.toml -o showcase.h */
#include "support/rig.h"

#include "showcase.h"

#define BUNDLE showcase_image, sizeof showcase_image

static ram_flash_t nor;
static unsigned reentries;

static void every_call_gives(mote_node_t *handle, int32_t expected) {
    mote_node_fault_t fault;
    mote_update_status_t status;
    mote_node_status_t counts;
    uint32_t deadline_ms = 77;
    CHECK_EQ(mote_node_poll(handle, 0, 0, &deadline_ms), expected);
    CHECK_EQ(deadline_ms, 77);
    CHECK_EQ(mote_node_receive(handle, MOTE_PORT_FAULTS, NULL, 0), expected);
    CHECK_EQ(mote_node_fault(handle, &fault), expected);
    CHECK_EQ(mote_node_status(handle, &counts), expected);
    CHECK_EQ(mote_node_suspend(handle), expected);
    CHECK_EQ(mote_node_set_time(handle, 1700000000), expected);
    CHECK_EQ(mote_node_edge(handle, 0, 1), expected);
    CHECK_EQ(mote_node_confirm(handle), expected);
    CHECK_EQ(mote_node_reject(handle, -1), expected);
    CHECK_EQ(mote_node_abandon_update(handle), expected);
    CHECK_EQ(mote_node_update_status(handle, &status), expected);
}

static int32_t reentering_send(void *ctx, int32_t to, uint8_t port, const uint8_t *payload, size_t len) {
    every_call_gives(node, MOTE_E_REENTERED);
    reentries++;
    return log_send(ctx, to, port, payload, len);
}

static int32_t init_with(mote_node_config_t config) {
    return mote_node_init(memory, sizeof memory, &config, BUNDLE, &node);
}

static void bad_memory_and_bundles(void) {
    mote_node_config_t config = rig_config();
    size_t size;
    CHECK_EQ(mote_node_memory_size(NULL, 20, &size), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_memory_size(BUNDLE, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_memory_size(showcase_image, 20, &size), MOTE_E_IMAGE_TRUNCATED);
    CHECK_OK(mote_node_memory_size(BUNDLE, &size));

    CHECK_EQ(mote_node_init(NULL, size, &config, BUNDLE, &node), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_init(memory, size, NULL, BUNDLE, &node), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_init(memory, size, &config, NULL, 20, &node), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_init(memory, size, &config, NULL, 0, &node), MOTE_E_IMAGE_TRUNCATED);
    CHECK_EQ(mote_node_init(memory, size, &config, BUNDLE, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_init((char *)memory + 4, size, &config, BUNDLE, &node), MOTE_E_MEMORY_ALIGNMENT);
    for (size_t less = 0; less < size; less += 37) {
        memset(memory, 0xA5, sizeof memory);
        CHECK_EQ(mote_node_init(memory, less, &config, BUNDLE, &node), MOTE_E_MEMORY_SHORT);
        CHECK_EQ(((uint8_t *)memory)[less], 0xA5);
    }
    CHECK(node == NULL);

    /* A bundle may lie at any address. */
    static uint8_t shifted[sizeof showcase_image + 3] __attribute__((aligned(4)));
    for (size_t shift = 0; shift < 4; shift++) {
        memcpy(shifted + shift, showcase_image, sizeof showcase_image);
        CHECK_OK(mote_node_init(memory, size, &config, shifted + shift, sizeof showcase_image, &node));
        CHECK_STR(run_for(1000), "1/015e01 ");
    }
    shifted[100] ^= 1;
    CHECK_EQ(mote_node_init(memory, size, &config, shifted + 3, sizeof showcase_image, &node), MOTE_E_IMAGE_CRC);
    every_call_gives(node, MOTE_E_STATE);
}

static void bad_configs(void) {
    mote_node_config_t config = rig_config();
    config.struct_size = 0;
    CHECK_EQ(init_with(config), MOTE_E_CONFIG_SIZE);
    config = rig_config();
    config.send = NULL;
    CHECK_EQ(init_with(config), MOTE_E_ARGUMENT);
    config = rig_config();
    config.flags = 1u << 31;
    CHECK_EQ(init_with(config), MOTE_E_ARGUMENT);
    config = rig_config();
    config.hardware = NULL;
    CHECK_EQ(init_with(config), HTDL_E_BUS_DENIED);
    config = rig_config();
    config.updates = &(mote_update_config_t)MOTE_UPDATE_CONFIG_INIT;
    CHECK_EQ(init_with(config), MOTE_E_ARGUMENT);
}

static void bad_calls(void) {
    mote_update_status_t status;
    CHECK_OK(init_with(rig_config()));
    CHECK_EQ(mote_node_confirm(node), MOTE_E_STATE);
    CHECK_EQ(mote_node_abandon_update(node), MOTE_E_STATE);
    CHECK_EQ(mote_node_update_status(node, &status), MOTE_E_STATE);

    mote_storage_t flash = ram_flash_storage(&nor);
    mote_update_config_t updates = {.struct_size = sizeof updates, .storage = &flash, .key = TEST_KEY};
    mote_node_config_t config = rig_config();
    config.send = reentering_send;
    config.updates = &updates;
    CHECK_OK(init_with(config));
    every_call_gives(NULL, MOTE_E_ARGUMENT);
    every_call_gives((mote_node_t *)((char *)node + 1), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_poll(node, now_ms, 0, (uint32_t *)((char *)&status + 1)), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_receive(node, 1, NULL, 3), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_receive(node, MOTE_PORT_UPDATES, showcase_image, 5), MOTE_E_PACKET);
    CHECK_EQ(mote_node_fault(node, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_status(node, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_set_time(node, 1000), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_update_status(node, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_reject(node, 0), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_node_reject(node, -1), MOTE_E_STATE);
    CHECK_OK(mote_node_confirm(node));
    CHECK_OK(mote_node_abandon_update(node));
    CHECK_STR(run_for(1000), "1/015e01 ");
    CHECK_EQ(reentries, 2); /* the status and the reading */

    /* With no bundle at all, a node waits for its first update. */
    CHECK_OK(mote_node_init(memory, sizeof memory, &config, NULL, 0, &node));
    CHECK_OK(mote_node_receive(node, MOTE_PORT_UPDATES, NULL, 0));
    CHECK_STR(run_for(1000), "220/100000 ");
}

int main(void) {
    bad_memory_and_bundles();
    bad_configs();
    bad_calls();
    return 0;
}
