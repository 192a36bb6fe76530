/* An instance that can run every workload, and the workloads' texts. */
#ifndef WORKLOADS_H
#define WORKLOADS_H

#include "../workloads/answers.h"
#include "../workloads/inputs.h"
#include "bench.h"
#include "motekit/rexa.h"
#include "scripts.h"

#define ROW(name, answer) {#name, name##_fs, answer},
static const struct workload {
    const char *name, *text;
    int16_t answer;
} workloads[] = {WORKLOADS(ROW)};
enum { WORKLOAD_COUNT = sizeof workloads / sizeof workloads[0] };

static int32_t add(void *ctx, int16_t *cells, size_t count) {
    (void)ctx, (void)count;
    cells[0] = (int16_t)(cells[0] + cells[1]);
    return MOTE_OK;
}

static rexa_vm_t *new_vm(void) {
    static MOTE_MEMORY(memory, REXA_MEMORY_SIZE(6000, 112, 6, 8, 1));
    rexa_config_t config = REXA_CONFIG_INIT;
    rexa_vm_t *vm;
    config.code_bytes = 6000;
    CHECK_OK(rexa_init(memory, sizeof memory, &config, &vm));
    CHECK_OK(rexa_add_function(vm, "add", add, NULL, 2, 1));
    fill_inputs();
    CHECK_OK(rexa_add_data(vm, "samples", samples, INPUT_LENGTH, sizeof *samples, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "received", received, INPUT_LENGTH, 1, REXA_READ_ONLY));
    return vm;
}

static void check_answer(rexa_vm_t *vm, const struct workload *workload) {
    int16_t answer;
    CHECK_OK(rexa_pop(vm, &answer));
    CHECK_EQ(answer, workload->answer);
}

#endif
