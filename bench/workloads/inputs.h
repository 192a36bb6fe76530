/* The arrays that the firmware shares with the workloads. */
#ifndef INPUTS_H
#define INPUTS_H

#include <stdint.h>

enum { INPUT_LENGTH = 512 };

static int16_t samples[INPUT_LENGTH];
static uint8_t received[INPUT_LENGTH];

static inline uint8_t noise(uint32_t *state) {
    *state = *state * 1664525u + 1013904223u;
    return (uint8_t)(*state >> 24);
}

static inline void fill_inputs(void) {
    uint32_t state = 1;
    /* Noisy triangular pulses from a 12-bit ADC. */
    for (int i = 0; i < INPUT_LENGTH; i++) {
        int phase = i % 64, pulse = phase < 16 ? phase : phase < 32 ? 32 - phase : 0;
        samples[i] = (int16_t)(280 + pulse * 200 + noise(&state));
    }
    /* Packets with a stray byte between them. Some are too long, and some have a wrong sum. */
    for (int at = 0; at < INPUT_LENGTH - 13;) {
        uint8_t length = (uint8_t)(1 + noise(&state) % 9), sum = noise(&state) < 32;
        received[at++] = 0x7E;
        received[at++] = length;
        while (length--) sum += received[at++] = noise(&state);
        received[at++] = sum;
        received[at++] = noise(&state);
    }
}

#endif
