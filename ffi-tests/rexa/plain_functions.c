/* Every prototype that rexa_add_plain_function takes gets its arguments and gives its result. */
#include "support/rig.h"

static uint32_t seen[8];

#define RESULT 0x89ABCDEFu
#define LIST1(F, A) F(A, 0)
#define LIST2(F, A) LIST1(F, A), F(A, 1)
#define LIST3(F, A) LIST2(F, A), F(A, 2)
#define LIST4(F, A) LIST3(F, A), F(A, 3)
#define LIST5(F, A) LIST4(F, A), F(A, 4)
#define LIST6(F, A) LIST5(F, A), F(A, 5)
#define LIST7(F, A) LIST6(F, A), F(A, 6)
#define LIST8(F, A) LIST7(F, A), F(A, 7)
#define PARAMETER(A, i) A p##i
#define KEEP(A, i) seen[i] = p##i

#define RETURN_0
#define RETURN_1 return (uint8_t)RESULT;
#define RETURN_2 return (uint16_t)RESULT;
#define RETURN_4 return RESULT;

#define EACH_COUNT(X, ...) \
    X(1, __VA_ARGS__) X(2, __VA_ARGS__) X(3, __VA_ARGS__) X(4, __VA_ARGS__) X(5, __VA_ARGS__) X(6, __VA_ARGS__) X(7, __VA_ARGS__) X(8, __VA_ARGS__)
#define EACH_SIZE(X, ...) EACH_COUNT(X, uint8_t, __VA_ARGS__) EACH_COUNT(X, uint16_t, __VA_ARGS__) EACH_COUNT(X, uint32_t, __VA_ARGS__)
#define EACH_RESULT(EACH, X) EACH(X, void, 0) EACH(X, uint8_t, 1) EACH(X, uint16_t, 2) EACH(X, uint32_t, 4)
#define ONCE(X, R, size) X(0, uint8_t, R, size)

#define DEFINE(count, A, R, size) static R take_##count##A##size(LIST##count(PARAMETER, A)) { LIST##count(KEEP, A); RETURN_##size }
#define DEFINE_WITHOUT_ARGUMENTS(count, A, R, size) static R take_##count##A##size(void) { RETURN_##size }
#define ROW(count, A, R, size) {(rexa_plain_fn)take_##count##A##size, count, sizeof(A), size},

EACH_RESULT(EACH_SIZE, DEFINE)
EACH_RESULT(ONCE, DEFINE_WITHOUT_ARGUMENTS)

static const struct {
    rexa_plain_fn function;
    uint32_t count, size, result_size;
} prototypes[] = {EACH_RESULT(EACH_SIZE, ROW) EACH_RESULT(ONCE, ROW)};

static uint32_t cut(uint32_t value, uint32_t size) {
    return size == 4 ? value : value & ((1u << 8 * size) - 1);
}

int main(void) {
    CHECK_EQ(COUNT(prototypes), 100);
    for (size_t row = 0; row < COUNT(prototypes); row++) {
        uint32_t count = prototypes[row].count, size = prototypes[row].size, result_size = prototypes[row].result_size;
        rexa_vm_t *vm = fresh_vm();
        CHECK_OK(rexa_add_plain_function(vm, "take", prototypes[row].function, count, size, result_size));
        CHECK_OK(rexa_push(vm, 77));
        for (uint32_t i = 0; i < count; i++) {
            CHECK_OK(rexa_push(vm, (int16_t)(0xC1D0 + i)));
            if (size == 4) CHECK_OK(rexa_push(vm, (int16_t)0xA2B3));
        }
        memset(seen, 0, sizeof seen);
        CHECK_OK(run_text(vm, "take"));
        for (uint32_t i = 0; i < 8; i++) CHECK_EQ(seen[i], i < count ? cut(0xA2B3C1D0 + i, size) : 0);

        int16_t high = 0, low = 0, below;
        if (result_size == 4) CHECK_OK(rexa_pop(vm, &high));
        if (result_size > 0) CHECK_OK(rexa_pop(vm, &low));
        CHECK_EQ((uint32_t)(uint16_t)high << 16 | (uint16_t)low, cut(RESULT, result_size));
        CHECK_OK(rexa_pop(vm, &below));
        CHECK_EQ(below, 77);
    }
    return 0;
}
