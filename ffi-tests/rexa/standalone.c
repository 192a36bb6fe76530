/* A build without the compiler runs images from flash, and binds their names when it loads them.
 * boards: m0
 * features: rexa-image
 * mote: build support/library.fs -o library.h
 * mote: build support/application.fs -o application.h
 * mote: build support/signals.fs -o signals.h
 */
#include "signals.h"
#include "support/images.h"

static const int16_t readings[] = {10, 20, 40};

static void check_missing(rexa_vm_t *vm, const char *name) {
    CHECK_EQ(RUN_IMAGE(vm, application_image), REXA_E_IMPORT_MISSING);
    rexa_fault_t fault = last_fault(vm);
    CHECK_EQ(fault.detail, strlen(name));
    CHECK_BYTES(application_image + fault.offset, name, strlen(name));
}

static void names_are_bound_whatever_their_order(void) {
    rexa_vm_t *vm = fresh_vm();
    CHECK_OK(RUN_IMAGE(vm, library_image));
    CHECK_OK(rexa_add_data(vm, "unused", readings, 1, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "readings", readings, 3, 2, REXA_READ_ONLY));
    check_missing(vm, "report");
    CHECK_OK(rexa_add_function(vm, "report", report, NULL, 1, 0));
    CHECK_OK(RUN_IMAGE(vm, application_image));
    CHECK_STR(printed(), APPLICATION_OUTPUT);
    CHECK_EQ(reported, 305);

    CHECK_OK(rexa_clear_hosts(vm));
    CHECK_OK(rexa_add_function(vm, "report", report, NULL, 1, 0));
    CHECK_OK(RUN_IMAGE(vm, library_image));
    check_missing(vm, "readings");
    CHECK_OK(rexa_add_data(vm, "readings", readings, 3, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_vmsys(vm, REXA_SYS_LOAD, (uintptr_t)application_image, sizeof application_image, 0, 0, 0));
    CHECK_OK(rexa_run(vm, 0, RIG_BUDGET, NULL));
    CHECK_STR(printed(), APPLICATION_OUTPUT);
    int16_t sum;
    CHECK_OK(rexa_call(vm, "weighted", NULL, 0, 0, 100, &sum, 1));
    CHECK_EQ(sum, 30);
}

static void code_stays_in_flash(void) {
    enum { START_OF_RAM = 0x20000000, ONE_VARIABLE_AND_THREE_NAMES = 2 + 3 * (6 + 6) };
    CHECK((uintptr_t)library_image < START_OF_RAM);
    rexa_vm_t *vm = fresh_vm();
    uint32_t frame;
    size_t free_bytes;
    CHECK_OK(rexa_load(vm, library_image, sizeof library_image, 0, &frame));
    CHECK_OK(rexa_free_bytes(vm, &free_bytes));
    CHECK_EQ(RIG_CODE_BYTES - free_bytes, ONE_VARIABLE_AND_THREE_NAMES);

    CHECK_OK(rexa_run(vm, 0, RIG_BUDGET, NULL));
    CHECK_OK(rexa_holds_frame(vm, frame));
    CHECK_OK(RUN_IMAGE(vm, library_image));
    CHECK_EQ(rexa_holds_frame(vm, frame), MOTE_E_NOT_FOUND);
}

static void what_the_build_lacks_is_refused(void) {
    rexa_vm_t *vm = fresh_vm();
    CHECK_EQ(rexa_vmsys(vm, REXA_SYS_COMPILE, (uintptr_t) "1", 1, 0, 0, 0), MOTE_E_NOT_IN_BUILD);
    CHECK_EQ(RUN_IMAGE(vm, signals_image), MOTE_E_IMAGE_MALFORMED);
}

int main(void) {
    names_are_bound_whatever_their_order();
    code_stays_in_flash();
    what_the_build_lacks_is_refused();
    return 0;
}
