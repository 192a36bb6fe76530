/* RAM beyond the code segment and stacks, and the deepest C stack. */
#include "workloads.h"

/* The deep paths that the workloads miss: links, references, strings, printing and a fault. */
static const char library[] = "array shared 8 export shared : twice 2 * ; export twice";
static const char client[] = "const N 2 array own { N 3 } 1 shared push 4 $ twice execute . 70000l 2. "
                             "s\" text\" shared s! shared s@ .s 1 shared read 0 own write own @ 0 /";

static void discard(void *ctx, const char *text, size_t len) { (void)ctx, (void)text, (void)len; }

int main(void) {
    const rexa_config_t defaults = REXA_CONFIG_INIT;
    uint32_t segment_and_stacks = 1024 + 2 * (64 + 16 + 32), deepest = 0;
    bench_report("ram", (uint32_t)rexa_memory_size(&defaults) - segment_and_stacks);

    for (const struct workload *each = workloads; each < workloads + WORKLOAD_COUNT; each++) {
        rexa_vm_t *vm = new_vm();
        size_t len = strlen(each->text);
        CHECK_OK(rexa_set_console(vm, discard, NULL));
        bench_stack_paint();
        int32_t status = rexa_compile(vm, library, sizeof library - 1, 0, NULL);
        status |= rexa_run(vm, 0, UINT32_MAX, NULL);
        status |= rexa_compile(vm, client, sizeof client - 1, 0, NULL);
        int32_t fault = rexa_run(vm, 0, UINT32_MAX, NULL);
        status |= rexa_compile(vm, each->text, len, 0, NULL);
        status |= rexa_run(vm, 0, UINT32_MAX, NULL);
        uint32_t used = bench_stack_used();
        CHECK_OK(status);
        CHECK_EQ(fault, REXA_E_DIVIDE_BY_ZERO);
        check_answer(vm, each);
        if (used > deepest) deepest = used;
    }
    bench_report("c_stack", deepest);
    return 0;
}
