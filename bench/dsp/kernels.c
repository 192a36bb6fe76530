/* Instructions for single vector words, beside plain C loops. */
#include <stdlib.h>

#include "timing.h"

enum { SIZE = 32, SAMPLES = 1024, TAPS = 16, FILTERED = SAMPLES - TAPS + 1 };

static int16_t in[SIZE], weights[SIZE * SIZE], divisors[SIZE], expected[SAMPLES], actual[SAMPLES];

static void fold(void) {
    rexa_vm_t *vm = new_vm();
    uint32_t plain;
    load_timed(vm, "array x 32 array w 1024 array y 32 array s 32", "x w y s vecfold");
    CHECK_OK(rexa_write(vm, "x", in, SIZE));
    CHECK_OK(rexa_write(vm, "w", weights, SIZE * SIZE));
    CHECK_OK(rexa_write(vm, "s", divisors, SIZE));
    bench_report("fold", run_timed(vm));
    TIME_C(plain, plain_fold(in, SIZE, weights, divisors, expected, SIZE));
    bench_report("fold_c", plain);
    CHECK_OK(rexa_read(vm, "y", actual, SIZE));
    CHECK(memcmp(actual, expected, SIZE * sizeof *actual) == 0);
}

__attribute__((noipa)) static void plain_fir(const int16_t *signal, const int16_t *taps,
                                             size_t tap_count, int16_t *out, size_t outputs) {
    for (size_t at = 0; at < outputs; at++) {
        int32_t sum = 0;
        for (size_t tap = 0; tap < tap_count; tap++) sum += signal[at + tap] * taps[tap];
        out[at] = saturate(sum / 1000);
    }
}

/* On the firmware's own buffers. */
static void fir(void) {
    rexa_vm_t *vm = new_vm();
    uint32_t plain;
    CHECK_OK(rexa_add_data(vm, "signal", weights, SAMPLES, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "taps", in, TAPS, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "filtered", actual, FILTERED, 2, 0));
    bench_report("fir", time_script(vm, "", "signal taps filtered -1000 1024 16 1 0 vecconv"));
    TIME_C(plain, plain_fir(weights, in, TAPS, expected, FILTERED));
    bench_report("fir_c", plain);
    CHECK(memcmp(actual, expected, FILTERED * sizeof *actual) == 0);
}

static void hull(void) {
    rexa_vm_t *vm = new_vm();
    for (int i = 0; i < SAMPLES; i++) actual[i] = i % 2 ? 700 : -700;
    CHECK_OK(rexa_add_data(vm, "signal", actual, SAMPLES, 2, 0));
    bench_report("hull", time_script(vm, "", "signal 0 0 100 hull"));
    for (int i = 0; i < SAMPLES; i++) CHECK_EQ(actual[i], 700);
}

/* A square wave of period 16, whose fundamental is bin 16. */
static void fft(void) {
    enum { POINTS = 256, HEIGHT = 8000 };
    rexa_vm_t *vm = new_vm();
    for (int i = 0; i < POINTS; i++) expected[i] = i % 16 < 8 ? HEIGHT : -HEIGHT;
    CHECK_OK(rexa_add_data(vm, "signal", expected, POINTS, 2, REXA_READ_ONLY));
    bench_report("fft", time_script(vm, "array spectrum 256", "signal spectrum fft"));
    CHECK_OK(rexa_read(vm, "spectrum", actual, POINTS));
    /* HEIGHT / 8, and that times -cot(pi / 16). */
    CHECK(abs(actual[32] - 1000) <= 2 && abs(actual[33] + 5027) <= 2 && abs(actual[34]) <= 2);
}

int main(void) {
    for (int i = 0; i < SIZE; i++) in[i] = next_weight(), divisors[i] = -1000;
    for (int i = 0; i < SIZE * SIZE; i++) weights[i] = next_weight();
    fold();
    fir();
    hull();
    fft();
    return 0;
}
