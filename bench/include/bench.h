/* Measuring inside firmware. Check every answer with check.h before reporting a figure. */
#ifndef BENCH_H
#define BENCH_H

#include "check.h"

/* The runner reads these lines. */
static inline void bench_report(const char *name, uint32_t value) {
    printf("bench: %s %lu\n", name, (unsigned long)value);
}

#if defined(BOARD_M3) || defined(BOARD_M4F)

/* The CMSDK timer counts down at 25 MHz, and under `-icount shift=0` an instruction takes 1 ns. */
#define BENCH_TIMER ((volatile uint32_t *)0x40000000)
enum { BENCH_CONTROL, BENCH_VALUE, BENCH_RELOAD, BENCH_INSTRUCTIONS_PER_TICK = 40 };

/* Restarts the board's clock too. */
static inline void bench_start(void) {
    BENCH_TIMER[BENCH_CONTROL] = 0;
    BENCH_TIMER[BENCH_RELOAD] = UINT32_MAX;
    BENCH_TIMER[BENCH_VALUE] = UINT32_MAX;
    BENCH_TIMER[BENCH_CONTROL] = 1;
    __asm__ volatile("" ::: "memory");
}

/* Instructions since bench_start, to within 40: repeat short work and divide. */
static inline uint32_t bench_instructions(void) {
    __asm__ volatile("" ::: "memory");
    return (UINT32_MAX - BENCH_TIMER[BENCH_VALUE]) * BENCH_INSTRUCTIONS_PER_TICK;
}

#elif defined(BOARD_M0)

/* The nRF51's third timer counts at 16 MHz, so two ticks are 125 instructions. */
#define BENCH_TIMER(offset) (*(volatile uint32_t *)(0x4000A000 + (offset)))
enum { BENCH_START = 0x000, BENCH_STOP = 0x004, BENCH_CLEAR = 0x00C, BENCH_CAPTURE = 0x040 };
enum { BENCH_WIDTH = 0x508, BENCH_PRESCALER = 0x510, BENCH_CAPTURED = 0x540, BENCH_WIDTH_32 = 3 };

static inline void bench_start(void) {
    BENCH_TIMER(BENCH_STOP) = 1;
    BENCH_TIMER(BENCH_WIDTH) = BENCH_WIDTH_32;
    BENCH_TIMER(BENCH_PRESCALER) = 0;
    BENCH_TIMER(BENCH_CLEAR) = 1;
    BENCH_TIMER(BENCH_START) = 1;
    __asm__ volatile("" ::: "memory");
}

/* Instructions since bench_start, to within 63. */
static inline uint32_t bench_instructions(void) {
    __asm__ volatile("" ::: "memory");
    BENCH_TIMER(BENCH_CAPTURE) = 1;
    return BENCH_TIMER(BENCH_CAPTURED) * 125 / 2;
}

#elif defined(BOARD_RV32)

static uint32_t bench_started_at;

static inline uint32_t bench_instructions(void) {
    uint32_t retired;
    __asm__ volatile(".option push\n.option arch, +zicsr\ncsrr %0, minstret\n.option pop" : "=r"(retired) : : "memory");
    return retired - bench_started_at;
}

static inline void bench_start(void) {
    bench_started_at += bench_instructions();
}

#endif

#ifdef __arm__

#define BENCH_PAINT 0xC5A3E1D7u
extern uint32_t board_stack_limit[];

static inline __attribute__((always_inline)) volatile uint32_t *bench_stack_pointer(void) {
    volatile uint32_t *pointer;
    __asm__ volatile("mov %0, sp" : "=r"(pointer) : : "memory");
    return pointer;
}

/* Call this and bench_stack_used from the same function, with no printf between them. */
static inline __attribute__((always_inline)) void bench_stack_paint(void) {
    volatile uint32_t *top = bench_stack_pointer();
    for (volatile uint32_t *word = board_stack_limit; word < top; word++) *word = BENCH_PAINT;
}

/* The most bytes that calls have used below the caller's frame since bench_stack_paint. */
static inline __attribute__((always_inline)) uint32_t bench_stack_used(void) {
    volatile uint32_t *top = bench_stack_pointer(), *word = board_stack_limit;
    while (word < top && *word == BENCH_PAINT) word++;
    return (uint32_t)(top - word) * sizeof *word;
}

#endif

#endif
