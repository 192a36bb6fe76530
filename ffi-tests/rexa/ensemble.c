/* An ensemble gives the right answer while bits flip in its members. One instance does not. */
#include "support/realtime.h"

/* The return and data stacks, four cells around the latter, and a loop stack that takes at least 33. */
enum { STACK_BYTES = 2 * (24 + 24 + 4 + 33) };

static node_t nodes[3];
static int calls;
static uint32_t noise = 1;

static int32_t sensor(void *ctx, int16_t *cells, size_t count) {
    (void)ctx, (void)count;
    cells[0] = (int16_t)++calls;
    return MOTE_OK;
}

/* The code segment, and after it the stacks, are at the end of an instance's memory. */
static uint8_t *segment_of(node_t *node) {
    rexa_config_t config = sizes_for(1);
    return (uint8_t *)node->memory + rexa_memory_size(&config) - CODE_BYTES - STACK_BYTES;
}

static void flip_a_bit(node_t *node, uint32_t bytes) {
    noise = noise * 1664525 + 1013904223;
    segment_of(node)[(noise >> 11) % bytes] ^= 1 << (noise >> 8 & 7);
}

static void start_summing(void) {
    calls = 0;
    CHECK_OK(rexa_add_function(node_boot(&nodes[0], 1), "sensor", sensor, NULL, 0, 1));
    start_script(nodes[0].vm, "var sum : add sensor sum +! ; 4 0 do 50 0 do add loop sum @ . loop");
}

int main(void) {
    const char *sums = "1275 5050 11325 20100 ";
    start_summing();
    CHECK_EQ(rexa_run(nodes[0].vm, 0, 20, NULL), MOTE_YIELDED);
    segment_of(&nodes[0])[1] ^= 0x10;
    CHECK_OK(rexa_run(nodes[0].vm, 0, 1000, NULL));
    CHECK(strcmp(node_printed(&nodes[0]), sums) != 0);

    start_summing();
    rexa_ensemble_t ensemble = REXA_ENSEMBLE_INIT(nodes[0].vm, node_boot(&nodes[1], 1), node_boot(&nodes[2], 1));
    CHECK_OK(rexa_ensemble_sync(&ensemble));
    uint32_t flips[3] = {0}, turn = 0;
    int32_t status;
    do {
        /* Every other flip hits the bytes that the script occupies. */
        flip_a_bit(&nodes[turn % 3], turn % 2 ? 48 : CODE_BYTES + STACK_BYTES);
        flips[turn++ % 3]++;
    } while ((status = rexa_ensemble_run(&ensemble, 0, 5, NULL)) == MOTE_YIELDED);
    CHECK_OK(status);
    CHECK_STR(node_printed(&nodes[0]), sums);
    CHECK_EQ(calls, 200);
    CHECK_EQ(nodes[1].len + nodes[2].len, 0);
    CHECK(turn > 100);
    CHECK_BYTES(ensemble.repairs, flips, sizeof flips);

    start_script(nodes[0].vm, "30 sleep 1 .");
    CHECK_OK(rexa_ensemble_sync(&ensemble));
    uint32_t deadline_ms;
    CHECK_EQ(rexa_ensemble_run(&ensemble, 100, 100, &deadline_ms), MOTE_WAITING);
    CHECK_EQ(deadline_ms, 130);
    segment_of(&nodes[0])[0] ^= 1;
    segment_of(&nodes[1])[0] ^= 2;
    CHECK_EQ(rexa_ensemble_run(&ensemble, 130, 100, NULL), REXA_E_NO_MAJORITY);
    CHECK_STR(node_printed(&nodes[0]), "");
    return 0;
}
