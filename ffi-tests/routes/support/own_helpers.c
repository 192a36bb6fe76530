/* Firmware with no C library, whose own memory functions and multiplication must be the ones that run.
 *
 * features: rexa-core
 * profile: fast
 */
#include "board.h"
#include "motekit/rexa.h"

static volatile unsigned fills, products;

void *memset(void *to, int byte, size_t len) {
    fills++;
    for (volatile char *at = to; len > 0; len--) *at++ = (char)byte;
    return to;
}

void *memmove(void *to, const void *from, size_t len) {
    for (size_t i = 0; i < len; i++) {
        size_t at = (uintptr_t)to < (uintptr_t)from ? i : len - 1 - i;
        ((volatile char *)to)[at] = ((const char *)from)[at];
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t len) {
    return memmove(to, from, len);
}

int memcmp(const void *left, const void *right, size_t len) {
    const volatile uint8_t *a = left, *b = right;
    for (size_t i = 0; i < len; i++) {
        if (a[i] != b[i]) return a[i] - b[i];
    }
    return 0;
}

/* The linker's --wrap sends the library's calls through here. It cannot see a private copy. */
long long __real___aeabi_lmul(long long a, long long b);
long long __wrap___aeabi_lmul(long long a, long long b) {
    products++;
    return __real___aeabi_lmul(a, b);
}

int main(void) {
    static MOTE_MEMORY(memory, REXA_DEFAULT_MEMORY_SIZE);
    static const char script[] = "100l 10l 7l 2*/ 2red";
    rexa_vm_t *vm;
    int16_t quotient;
    if (rexa_init(memory, sizeof memory, NULL, &vm)) return 1;
    if (rexa_compile(vm, script, sizeof script - 1, 0, NULL)) return 2;
    products = 0;
    if (rexa_run(vm, 0, 100, NULL) || rexa_pop(vm, &quotient) || quotient != 142) return 3;
    return fills == 0 ? 4 : products == 0 ? 5 : 0;
}
