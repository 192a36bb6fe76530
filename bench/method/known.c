/* Work whose cost is known by construction. */
#include "bench.h"

#ifdef __arm__
#define COUNT_DOWN ".syntax unified\n1: subs %0, #1\n bne 1b"

__attribute__((naked, noinline)) static void use_400_bytes(void) {
    __asm__("sub sp, #400\n str r0, [sp]\n add sp, #400\n bx lr");
}
#else
#define COUNT_DOWN "1: addi %0, %0, -1\n bnez %0, 1b"
#endif

int main(void) {
    uint32_t rounds = 500000;
    bench_start();
    __asm__ volatile(COUNT_DOWN : "+r"(rounds) : : "cc");
    bench_report("loop", bench_instructions());

#ifdef __arm__
    bench_stack_paint();
    use_400_bytes();
    bench_report("stack", bench_stack_used());
#endif
    return 0;
}
