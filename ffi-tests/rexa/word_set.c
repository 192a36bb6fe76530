/* A build with the core words alone. projects.rs chooses them with CMake's options.
 * boards: none
 */
#include "support/rig.h"

int main(void) {
    static const char *const left_out[] = {
        "task", "sleep", "catch", "exception", "sin", "vecadd",
    };
    rexa_vm_t *vm = fresh_vm();
    for (size_t i = 0; i < COUNT(left_out); i++) {
        char text[32];
        snprintf(text, sizeof text, "1\n2 %s x", left_out[i]);
        CHECK_EQ(compile_text(vm, text), REXA_E_WORD_NOT_IN_BUILD);
        CHECK_EQ(last_fault(vm).line, 2);
        CHECK_EQ(last_fault(vm).offset, 4);
    }
    CHECK_EQ(compile_text(vm, "$ relu"), REXA_E_WORD_NOT_IN_BUILD);
    CHECK_EQ(compile_text(vm, "vecad"), REXA_E_UNKNOWN_WORD);
    /* A reference to `relu`, as a build that has it would make one. */
    CHECK_EQ(run_text(vm, "1 0x8085 execute"), REXA_E_REFERENCE);

    CHECK_PRINTS(vm, "s\" kept\" .s 1 2 2dup + . . .", "kept3 2 1 ");
    CHECK_PRINTS(vm, ": relu 0 max ; -3 relu .", "0 ");

    static MOTE_MEMORY(memory, REXA_MEMORY_SIZE(1024, 112, 6, 8, 2));
    const rexa_config_t two_tasks = {.struct_size = sizeof two_tasks, .tasks = 2};
    CHECK_EQ(rexa_init(memory, sizeof memory, &two_tasks, &vm), MOTE_E_NOT_IN_BUILD);
    return 0;
}
