/* A TMP105 and a radio for a node, and a log of what the node did. */
#ifndef RIG_H
#define RIG_H

#include "../../update/support/packets.h"
#include "motekit/node.h"

static MOTE_MEMORY(memory, 8192);
static mote_node_t *node;
static uint32_t now_ms;
static uint8_t degrees = 35;
static int32_t radio_status;
static char log_text[256];
static unsigned statuses;

#define LOG(...) snprintf(log_text + strlen(log_text), sizeof log_text - strlen(log_text), __VA_ARGS__)

/* Statuses are counted. Of other reports, only three bytes: the phase or the origin, and the status. */
static inline int32_t log_send(void *ctx, int32_t to, uint8_t port, const uint8_t *payload, size_t len) {
    (void)ctx, (void)to;
    if (radio_status != MOTE_OK) return radio_status;
    statuses += port == MOTE_PORT_STATUS;
    if (port == MOTE_PORT_STATUS) return MOTE_OK;
    LOG("%u/", port);
    for (size_t i = 0; i < len && (port < MOTE_PORT_UPDATES || i < 3); i++) LOG("%02x", payload[i]);
    LOG(" ");
    return MOTE_OK;
}

static inline int32_t tmp105(void *ctx, uint8_t bus, uint8_t address, const uint8_t *write, size_t write_len,
                             uint8_t *read, size_t read_len) {
    (void)ctx;
    CHECK(bus == 0 && address == 0x48 && write_len == 1 && write[0] == 0 && read_len == 2);
    read[0] = degrees;
    read[1] = 0;
    return MOTE_OK;
}

static inline mote_node_config_t rig_config(void) {
    static const htdl_config_t hardware = {.struct_size = sizeof hardware,
                                           .port = {.allowed.i2c_buses = 1, .i2c = tmp105}};
    mote_node_config_t config = MOTE_NODE_CONFIG_INIT;
    config.send = log_send;
    config.hardware = &hardware;
    return config;
}

/* Polls at each deadline for `ms`, and returns what was logged meanwhile. */
static inline const char *run_for(uint32_t ms) {
    uint32_t start_ms = now_ms, deadline_ms = now_ms;
    log_text[0] = '\0';
    while (deadline_ms - start_ms <= ms) {
        now_ms = deadline_ms;
        int32_t status = mote_node_poll(node, now_ms, 0, &deadline_ms);
        CHECK(status == MOTE_WAITING || (status == MOTE_YIELDED && deadline_ms == now_ms));
    }
    now_ms = start_ms + ms;
    return log_text;
}

#endif
