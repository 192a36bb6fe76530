/* The workloads in C. */
#include "peer.h"
#include "sensors.h"

#define NOT_INLINED __attribute__((noipa))

NOT_INLINED static int fib_of(int n) {
    return n > 1 ? fib_of(n - 1) + fib_of(n - 2) : n;
}

static int fib(void) {
    return fib_of(20);
}

NOT_INLINED static int count_primes(int16_t *flags) {
    for (int i = 0; i < 2000; i++) flags[i] = 1;
    int count = 0;
    for (int i = 2; i < 2000; i++) {
        if (!flags[i]) continue;
        count++;
        if (i < 1000) {
            for (int j = i + i; j < 2000; j += i) flags[j] = 0;
        }
    }
    return count;
}

static int sieve(void) {
    static int16_t flags[2000];
    int count = 0;
    for (int round = 0; round < 10; round++) count = count_primes(flags);
    return count;
}

static int loop(void) {
    static volatile int16_t acc;
    for (int j = 0; j < 200; j++) {
        for (int i = 0; i < 200; i++) acc = (acc + j * 3 + i) & 16383;
    }
    return acc;
}

NOT_INLINED static int add(int a, int b) {
    return a + b;
}

static int host(void) {
    int sum = 0;
    for (int i = 0; i < 10000; i++) sum = add(sum, 1);
    return sum;
}

static uint16_t crc_byte(uint16_t crc, int byte) {
    crc ^= (uint16_t)(byte << 8);
    for (int bit = 0; bit < 8; bit++) crc = (uint16_t)(crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1);
    return crc;
}

static int crc(void) {
    static int16_t message[256];
    for (int i = 0; i < 256; i++) message[i] = (i * 7 + 3) & 255;
    uint16_t value = 0xFFFF;
    for (int pass = 0; pass < 8; pass++) {
        for (int i = 0; i < 256; i++) value = crc_byte(value, message[i]);
    }
    return (int16_t)value;
}

static int sort(void) {
    static int16_t items[300];
    int seed = 1, sum = 0;
    for (int i = 0; i < 300; i++) items[i] = (int16_t)(seed = (seed * 25173 + 13849) & 16383);
    for (int i = 1; i < 300; i++) {
        int16_t item = items[i];
        int at = i;
        for (; at > 0 && item < items[at - 1]; at--) items[at] = items[at - 1];
        items[at] = item;
    }
    for (int i = 0; i < 300; i++) sum = (sum * 3 + items[i]) & 16383;
    return sum;
}

static int clamp(int x, int limit) {
    return x > limit ? limit : x < -limit ? -limit : x;
}

static int pid(void) {
    int level = 0, integral = 0, last_error = 0, sum = 0;
    for (int step = 0; step < 4000; step++) {
        int error = (step & 256 ? 200 : 900) - level;
        integral = clamp(integral + error, 8000);
        int drive = clamp((error - last_error) / 2 + error * 3 + integral / 8, 2000);
        last_error = error;
        level += (drive - level) / 16;
        sum = (sum + level) & 16383;
    }
    return sum;
}

int main(void) {
    fill_inputs();
#define MEASURE(name, answer) \
    bench_start(); \
    peer_finish(#name, name(), answer);
    WORKLOADS(MEASURE)
    return 0;
}
