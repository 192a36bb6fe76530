/* Firmware that runs ReLog alone takes a signed update that a gateway made, across resets.
 * boards: host
 * mote: build support/old.relog -o old.h
 * mote: build support/new.relog -o new.h */
#include "motekit/relog.h"
#include "support/packets.h"

#include "new.h"
#include "old.h"

enum { MTU = 32 };

static MOTE_MEMORY(update_memory, MOTE_UPDATE_MEMORY_SIZE);
static ram_flash_t nor;
static mote_update_t *updater;
static packet_t packets[80];
static uint32_t packet_count;

static int32_t check_signature(void *ctx, const uint8_t *digest, const uint8_t *signature, size_t len) {
    CHECK(ctx == &nor && digest != NULL);
    return len == 6 && memcmp(signature, "signed", len) == 0 ? MOTE_OK : -1;
}

static void reset(void) {
    mote_storage_t flash = ram_flash_storage(&nor);
    mote_update_config_t config = {sizeof config, &flash, nor.bytes, TEST_KEY, check_signature, &nor};
    CHECK_OK(mote_update_init(update_memory, sizeof update_memory, &config, old_image, sizeof old_image, &updater));
}

static int32_t keep_packet(void *ctx, const uint8_t *bytes, size_t len) {
    (void)ctx;
    CHECK(len <= MTU && packet_count < sizeof packets / sizeof *packets);
    memcpy(packets[packet_count].bytes, bytes, len);
    packets[packet_count++].len = len;
    return MOTE_OK;
}

/* Sends the last packet first, and then what the node says it lacks, with a reset after each. */
static void send_update(uint32_t counter, const char *signature) {
    mote_update_recipe_t recipe = {sizeof recipe, counter, MTU, TEST_KEY, old_image, sizeof old_image, new_image,
                                   sizeof new_image, (const uint8_t *)signature, strlen(signature), 1};
    packet_count = 0;
    CHECK_OK(mote_update_make(&recipe, keep_packet, NULL));
    CHECK(packet_count > 1);
    uint32_t index = packet_count - 1;
    for (uint32_t sent = 1; sent <= packet_count; sent++) {
        bool is_last = sent == packet_count;
        CHECK_EQ(mote_update_receive(updater, packets[index].bytes, packets[index].len), is_last ? MOTE_OK : MOTE_WAITING);
        reset();
        CHECK_EQ(mote_update_next_missing(updater, 0, &index), is_last ? MOTE_E_NOT_FOUND : MOTE_OK);
        uint8_t part[MOTE_UPDATE_MIN_REPORT_SIZE];
        size_t len;
        CHECK_OK(mote_update_report_missing(updater, part, sizeof part, &len));
        CHECK(is_last ? len == 0 : part[0] == 0x18 && part[5] == packet_count && part[7] == index);
    }
}

static int32_t note_channel(void *ctx, uint32_t setting, int32_t value, const char *protocol, size_t len) {
    (void)setting, (void)protocol, (void)len;
    *(int32_t *)ctx = value;
    return MOTE_OK;
}

static int32_t channel_of_running_rules(void) {
    static MOTE_MEMORY(memory, 2048);
    const uint8_t *image;
    size_t len;
    int32_t channel = 0;
    relog_t *rules;
    relog_config_t config = {.struct_size = sizeof config, .ctx = &channel, .configure = note_channel};
    CHECK_OK(mote_update_image(updater, &image, &len));
    CHECK_OK(relog_init(memory, sizeof memory, image, len, &config, &rules));
    CHECK(relog_poll(rules, 0, 1000, NULL) >= 0);
    return channel;
}

static void check_phase(uint32_t phase, int32_t cause) {
    mote_update_status_t status;
    uint8_t report[MOTE_UPDATE_MIN_REPORT_SIZE];
    size_t len;
    CHECK_OK(mote_update_status(updater, &status));
    CHECK_EQ(status.phase, phase);
    CHECK_EQ(status.cause, cause);
    CHECK_OK(mote_update_report(updater, report, sizeof report, &len));
    CHECK(len == sizeof report && report[0] == 0x10 + phase && (report[1] | report[2] << 8) == -cause);
}

int main(void) {
    reset();
    CHECK_EQ(channel_of_running_rules(), 11);

    send_update(1, "forged");
    CHECK_EQ(mote_update_install(updater), MOTE_E_SIGNATURE);
    check_phase(MOTE_UPDATE_REFUSED, MOTE_E_SIGNATURE);
    CHECK_EQ(channel_of_running_rules(), 11);

    send_update(2, "signed");
    CHECK_OK(mote_update_install(updater));
    CHECK_EQ(channel_of_running_rules(), 26);
    reset();
    check_phase(MOTE_UPDATE_ROLLED_BACK, MOTE_E_RESET_ON_TRIAL);
    CHECK_EQ(channel_of_running_rules(), 11);

    send_update(3, "signed");
    CHECK_OK(mote_update_install(updater));
    for (unsigned wake = 0; wake < 5; wake++) {
        reset();
        CHECK_OK(mote_update_resume(updater, 1));
        check_phase(MOTE_UPDATE_ON_TRIAL, 0);
    }
    CHECK_OK(mote_update_confirm(updater));
    reset();
    check_phase(MOTE_UPDATE_CONFIRMED, 0);
    CHECK_EQ(channel_of_running_rules(), 26);

    CHECK_OK(mote_update_revert(updater, -900));
    CHECK_EQ(channel_of_running_rules(), 11);

    send_update(4, "signed");
    CHECK_OK(mote_update_install(updater));
    CHECK_OK(mote_update_confirm(updater));
    CHECK_OK(mote_update_fall_back(updater, -901));
    check_phase(MOTE_UPDATE_ROLLED_BACK, -901);
    CHECK_EQ(channel_of_running_rules(), 11);

    mote_update_recipe_t recipe = {sizeof recipe, 1, 0, TEST_KEY, NULL, 0, new_image, sizeof new_image, NULL, 0, 0};
    CHECK_EQ(mote_update_make(NULL, keep_packet, NULL), MOTE_E_ARGUMENT);
    CHECK_EQ(mote_update_make(&recipe, keep_packet, NULL), MOTE_E_MTU);
    recipe.mtu = MTU;
    CHECK_EQ(mote_update_make(&recipe, NULL, NULL), MOTE_E_ARGUMENT);
    recipe.key = NULL;
    CHECK_EQ(mote_update_make(&recipe, keep_packet, NULL), MOTE_E_ARGUMENT);
    return 0;
}
