/* What the peers' programs share. */
#ifndef PEER_H
#define PEER_H

#include "../workloads/answers.h"
#include "../workloads/inputs.h"
#include "bench.h"

#ifdef FLASH_ONLY

/* The program that is only measured for size runs nothing. */
#define bench_start()

#else

/* Stops the count that bench_start began, checks the answer and reports. */
static inline void peer_finish(const char *name, int answer, int expected) {
    uint32_t instructions = bench_instructions();
    bench_report(name, instructions);
    CHECK_EQ(answer, expected);
}

#endif

#endif
