/* Prints a digest of what each word makes of random arrays, for identical.rs to compare.
 * boards: none
 */
#include "support/script.h"

enum { LENGTH = 36, ROUNDS = 60 };

static const char *const scripts[] = {
    "a 3 few vecload",
    "a c b vecscale",
    "a b c 0 vecadd",
    "a few c -7 vecmul",
    "a b c a vecmul",
    "array k { -3 } a k c b vecadd  c k c 0 vecmul",
    "array y 4 few a y -999 vecfold  y c 9 vecreshape",
    "a c $ sigmoid 0 vecmap",
    "a c $ sin b vecmap",
    "a c $ relu -2 vecmap",
    ": size abs 1 max log ; a c $ size 0 vecmap",
    "a b dotprod 0 c write 1 c write",
    "a 0 0 2 vecreduce 0 c write 1 c write  a 5 20 4 vecreduce 2 c write 3 c write",
    "a few -4 vecreshape  few c 4 vecreshape",
    "a few c -20000 6 3 1 1 vecconv",
    "a 1026 few 0 6 -2 2 0 vecconv",
    "a 0 0 3 lowp  b 0 0 700 highp",
    "a 0 0 120 hull",
    "a c softmax",
    "array s 32 array t 32 array e { 0 1 2 3 4 6 8 11 14 17 } a 0 s vecload s t fft t e few bands",
    "a b c vecinterp",
    "array t { 0 4 2 -500 7 9000 9  11 0  22 0 } a t tree 0 c write",
};

int main(void) {
    static int16_t cells[3 * LENGTH + 9];
    start_vm();
    lend("a", cells, LENGTH), lend("b", cells + LENGTH, LENGTH);
    lend("c", cells + 2 * LENGTH, LENGTH), lend("few", cells + 3 * LENGTH, 9);
    for (size_t script = 0; script < sizeof scripts / sizeof *scripts; script++) {
        uint32_t digest = 0;
        for (int round = 0; round < ROUNDS; round++) {
            fill_randomly(cells, sizeof cells / sizeof *cells);
            CHECK_OK(run_script(scripts[script], 1 + random_below(400)));
            for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) {
                digest = (digest ^ (uint16_t)cells[i]) * 16777619u;
            }
        }
        printf("%08lx %s\n", (unsigned long)digest, scripts[script]);
    }
    return 0;
}
