/* The inner loops against 64-bit C, at every length and alignment and in slices.
 * The M3 and M4 have loops of their own. */
#include "support/script.h"

enum { LONGEST = 37, MOST_ROWS = 9, GUARD = 0x5A5A };

static int16_t inputs[LONGEST + 1], weights[LONGEST * MOST_ROWS + 1], factors[MOST_ROWS];
static int16_t results[LONGEST * MOST_ROWS + 2];

static int64_t dot(const int16_t *a, const int16_t *b, int count) {
    int64_t sum = 0;
    while (count--) sum += (int64_t)*a++ * *b++;
    return sum;
}

static int16_t scaled(int64_t value, int32_t factor) {
    value = factor < 0 ? value / -factor : value * factor;
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

static void check_shape(int length, int rows, uint32_t budget) {
    int16_t *x = inputs + random_below(2), *w = weights + random_below(2);
    int16_t *y = results + random_below(2), low, high;
    int places = length * rows - length + 1;
    char script[64];
    fill_randomly(x, length), fill_randomly(w, length * rows), fill_randomly(factors, rows);
    start_vm();
    lend("x", x, length), lend("w", w, length * rows), lend("first", w, length);
    lend("y", y, rows), lend("factors", factors, rows), lend("filtered", y, places);

    y[rows] = GUARD;
    CHECK_OK(run_script("x w y factors vecfold", budget));
    for (int i = 0; i < rows; i++) CHECK_EQ(y[i], scaled(dot(x, w + i * length, length), factors[i]));
    CHECK_OK(run_script("x w y -32768 vecfold", budget));
    for (int i = 0; i < rows; i++) CHECK_EQ(y[i], scaled(dot(x, w + i * length, length), -32768));
    CHECK_EQ(y[rows], GUARD);

    CHECK_OK(run_script("x first dotprod", budget));
    CHECK_OK(rexa_pop(vm, &high));
    CHECK_OK(rexa_pop(vm, &low));
    int64_t exact = dot(x, w, length);
    CHECK_EQ(high * 65536 + (uint16_t)low, exact > INT32_MAX ? INT32_MAX : exact < INT32_MIN ? INT32_MIN : exact);

    lend("sums", y, length);
    y[length] = GUARD;
    CHECK_OK(run_script("x first sums 0 vecadd", budget));
    for (int i = 0; i < length; i++) CHECK_EQ(y[i], scaled(x[i] + w[i], 1));
    CHECK_EQ(y[length], GUARD);

    snprintf(script, sizeof script, "w x filtered -30000 %d %d 1 0 vecconv", length * rows, length);
    CHECK_OK(run_script(script, budget));
    for (int i = 0; i < places; i++) CHECK_EQ(y[i], scaled(dot(x, w + i, length), -30000));
}

int main(void) {
    for (int length = 1; length <= LONGEST; length++) {
        for (int rows = 1; rows <= MOST_ROWS; rows++) {
            check_shape(length, rows, UINT32_MAX);
            check_shape(length, rows, 1 + random_below(20));
        }
    }
    return 0;
}
