/* Runs each program of tests/rexa/cases, whole and in slices. interpreters.rs writes "cases.h".
 * boards: none
 */
#include "support/rig.h"

static const struct {
    const char *name, *source, *output;
} cases[] = {
#include "cases.h"
};

static int16_t sample[8192], data2[100];
static uint8_t data1[100];

static int32_t print_out(void *ctx, int32_t to, int16_t value) {
    char text[8];
    CHECK_EQ(to, REXA_STREAM);
    record(ctx, text, (size_t)snprintf(text, sizeof text, "$%04x", (unsigned)(uint16_t)value));
    return MOTE_OK;
}

static rexa_vm_t *vm_like_mote_run(void) {
    rexa_vm_t *vm = fresh_vm();
    for (size_t i = 0; i < COUNT(sample); i++) sample[i] = (int16_t)i;
    memset(data1, 0, sizeof data1);
    memset(data2, 0, sizeof data2);
    CHECK_OK(rexa_add_data(vm, "sample", sample, COUNT(sample), 2, 0));
    CHECK_OK(rexa_add_data(vm, "data1", data1, COUNT(data1), 1, 0));
    CHECK_OK(rexa_add_data(vm, "data2", data2, COUNT(data2), 2, 0));
    CHECK_OK(rexa_set_link(vm, print_out, NULL, &console));
    return vm;
}

int main(void) {
    static const uint32_t slices[] = {RIG_BUDGET, 1, 7};
    for (size_t i = 0; i < COUNT(cases); i++) {
        printf("%s\n", cases[i].name);
        for (size_t j = 0; j < COUNT(slices); j++) {
            rexa_vm_t *vm = vm_like_mote_run();
            CHECK_OK(compile_text(vm, cases[i].source));
            CHECK_OK(run_in_slices(vm, slices[j]));
            CHECK_STR(printed(), cases[i].output);
        }
    }
    return 0;
}
