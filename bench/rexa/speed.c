/* Instructions to run each workload, and to compile them all. */
#include "workloads.h"

/* Words inside comments do not count, though reading them does. */
static uint32_t count_words(const char *text) {
    uint32_t words = 0;
    while (*(text += strspn(text, " \n"))) {
        if (*text == '(') {
            text = strchr(text, ')') + 1;
        } else if (*text == '\\') {
            text += strcspn(text, "\n");
        } else {
            text += strcspn(text, " \n");
            words++;
        }
    }
    return words;
}

int main(void) {
    uint32_t compiling = 0, words = 0;
    for (const struct workload *each = workloads; each < workloads + WORKLOAD_COUNT; each++) {
        rexa_vm_t *vm = new_vm();
        size_t len = strlen(each->text);
        bench_start();
        int32_t status = rexa_compile(vm, each->text, len, 0, NULL);
        compiling += bench_instructions();
        words += count_words(each->text);
        CHECK_OK(status);

        bench_start();
        status = rexa_run(vm, 0, UINT32_MAX, NULL);
        uint32_t running = bench_instructions();
        CHECK_OK(status);
        check_answer(vm, each);
        bench_report(each->name, running);
    }
    bench_report("compile_per_word", (compiling + words - 1) / words);
    return 0;
}
