/* Structural health monitoring on a chip with 64 KB of flash and 8 KB of RAM. The node compiles
 * two scripts from their text, and then inspects three simulated plates. */
#include "board.h"
#include "converters.h"

enum { CODE_BYTES = 1024, STEPS_PER_RUN = 200 };

static const char classifier[] = {
#include "classifier.fs.inc"
};
static const char inspect[] = {
#include "inspect.fs.inc"
};

static void print(void *ctx, const char *text, size_t len) {
    (void)ctx;
    board_write(text, len);
}

static void require(int32_t status, const char *what) {
    if (status == MOTE_OK) return;
    board_print("failed to ");
    board_print(what);
    board_print("\n");
    board_exit(-status);
}

/* Between two runs the firmware is free to do its own work. */
static int32_t run_to_end(rexa_vm_t *vm) {
    int32_t status;
    do status = rexa_run(vm, board_now_ms(), STEPS_PER_RUN, NULL);
    while (status == MOTE_YIELDED || status == MOTE_WAITING);
    return status;
}

static void load(rexa_vm_t *vm, const char *text, size_t len) {
    require(rexa_compile(vm, text, len, 0, NULL), "compile a script");
    require(run_to_end(vm), "run a script");
}

int main(void) {
    static const struct plate plates[] = {{200, 80}, {205, 30}, {320, 60}};
    static MOTE_MEMORY(memory, REXA_MEMORY_SIZE(CODE_BYTES, 112, 6, 8, 1));
    static struct plate plate;
    rexa_config_t config = REXA_CONFIG_INIT;
    rexa_vm_t *vm;

    config.code_bytes = CODE_BYTES;
    require(rexa_init(memory, sizeof memory, &config, &vm), "make the VM");
    require(rexa_set_console(vm, print, NULL), "set the console");
    require(converters_register(vm, &plate), "register the converters");
    load(vm, classifier, sizeof classifier);
    load(vm, inspect, sizeof inspect);

    for (size_t i = 0; i < sizeof plates / sizeof *plates; i++) {
        plate = plates[i];
        require(rexa_start(vm, "inspect", NULL, 0), "start an inspection");
        require(run_to_end(vm), "inspect the plate");
    }
    return 0;
}
