/* Firmware with no C library, whose own memory functions and division must be the ones that run.
 * The small profile of REXA divides with a loop, so this takes the other.
 *
 * features: rexa-core
 * profile: fast
 */
#include "board.h"
#include "motekit/rexa.h"

static volatile unsigned fills, divisions;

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
#define COUNTED(result, name) \
    result __real_##name(int, int); \
    result __wrap_##name(int a, int b) { \
        divisions++; \
        return __real_##name(a, b); \
    }
COUNTED(int, __aeabi_idiv)
COUNTED(int, __aeabi_uidiv)
COUNTED(long long, __aeabi_idivmod)
COUNTED(long long, __aeabi_uidivmod)

int main(void) {
    static MOTE_MEMORY(memory, REXA_DEFAULT_MEMORY_SIZE);
    rexa_vm_t *vm;
    int16_t quotient;
    if (rexa_init(memory, sizeof memory, NULL, &vm) || rexa_push(vm, 1000) || rexa_push(vm, 7)) return 1;
    if (rexa_compile(vm, "/", 1, 0, NULL)) return 2;
    divisions = 0;
    if (rexa_run(vm, 0, 100, NULL) || rexa_pop(vm, &quotient) || quotient != 142) return 3;
    return fills == 0 ? 4 : divisions == 0 ? 5 : 0;
}
