/* Runs seeded random programs and prints all that can be seen of each, a line a program.
 * interpreters.rs compares the lines of the tuned interpreter with those of the reference.
 * boards: none
 */
#include "support/rig.h"

enum { PROGRAMS = 1200, STEPS = 300 };

static uint32_t seed = 1;
static char source[4096];

#define ANY(list) (list)[random_below(&seed, COUNT(list))]

static const char *const numbers[] = {"0", "1", "2", "3", "4", "7", "15", "16", "255", "1000", "-1", "-2", "-300", "32767", "-32768"};
static const char *const values[] = {
    "dup", "over", "v @", "w @", "depth", "2 pick", "a 1 cell+ @", "level read", "dup 3 and table read", "dup 3 and a swap cell+ @",
};
static const char *const operators[] = {
    "+", "-", "*", "/", "mod", "min", "max", "and", "or", "xor", "<", ">", "=", "<>", "<=", ">=", "lshift", "rshift", "mix", "nip",
};
static const char *const comparisons[] = {"<", ">", "=", "<>", "<=", ">=", "and"};
static const char *const balanced[] = {
    "swap", "rot", "-rot", "abs", "negate", "invert", "0=", "0<", "dup v !", "dup w +!", "2swap", "3 7 */", "2dup 2+", "2dup 2*",
    "2ext 2red", "dup 3 and over swap a swap cell+ !", "dup dup 3 and bytes write", ">r 1 + r>", "far", "dup tuck drop drop",
    "2dup d 2!", "d 2@ 2xor", "dup .",
};
static const char *const wild[] = {
    "drop", "dup", "2drop", "2dup", "2over", "?dup", "i", "j", "r>", ">r", "@", "!", "+!", "pick", "execute", "table read", "+", "a",
    "cell+", "2/", "a push", "a pop", "return", "over +", "swap -",
};
static const char *const indexed[] = {"i +", "i xor", "a i cell+ @ +", "dup a i cell+ !", "i table read +", "i v +!", "i 2 = if leave endif"};

static void put(const char *words) {
    CHECK(strlen(source) + strlen(words) + 2 < sizeof source);
    strcat(strcat(source, words), " ");
}

static void put_operand(void) {
    put(random_below(&seed, 2) ? ANY(numbers) : ANY(values));
}

static void put_statements(unsigned depth, bool in_loop, bool may_call) {
    for (unsigned left = 1 + random_below(&seed, 5); left > 0; left--) {
        switch (random_below(&seed, depth < 2 ? 14 : 10)) {
        case 0: put(random_below(&seed, 2) ? ANY(wild) : ANY(numbers)); break;
        case 1: put(may_call ? "near" : "1 +"); break;
        case 2:
        case 3: put(in_loop ? ANY(indexed) : ANY(balanced)); break;
        case 4:
        case 5: put(ANY(balanced)); break;
        case 10:
        case 11:
            put_operand(), put_operand(), put(ANY(comparisons)), put("if");
            put_statements(depth + 1, in_loop, may_call);
            if (random_below(&seed, 2)) put("else"), put_statements(depth + 1, in_loop, may_call);
            put("endif");
            break;
        case 12: {
            static const char *const loops[][2] = {
                {"4 0 do", "loop"}, {"5 1 do", "loop"}, {"4 0 do", "2 +loop"}, {"0 3 do", "-1 +loop"}, {"32767 32760 do", "5 +loop"},
            };
            const char *const *loop = ANY(loops);
            put(loop[0]), put_statements(depth + 1, true, may_call), put(loop[1]);
            break;
        }
        case 13:
            put("begin"), put_statements(depth + 1, in_loop, may_call);
            put("dup"), put_operand(), put(ANY(comparisons));
            put(random_below(&seed, 2) ? "until" : "while 1 + repeat");
            break;
        default: put_operand(), put(ANY(operators));
        }
    }
}

static void write_program(void) {
    source[0] = '\0';
    put("var v var w 2var d array a { 5 -6 7 -8 } export v export w export a : near");
    put_statements(1, false, random_below(&seed, 8) == 0);
    put(";");
    /* Mostly room to work in; sometimes next to either end of the stack. */
    static const unsigned depths[] = {4, 4, 5, 6, 8, 1, RIG_DATA_CELLS - 3, RIG_DATA_CELLS - 1};
    for (unsigned left = ANY(depths); left > 0; left--) put(ANY(numbers));
    put_statements(0, false, true);
    put_statements(0, false, true);
}

static uint32_t digest;

static void absorb(void *ctx, const char *bytes, size_t len) {
    (void)ctx;
    while (len--) digest = (digest ^ (uint8_t)*bytes++) * 16777619u;
}

static int32_t mix(void *ctx, int16_t *cells, size_t count) {
    absorb(ctx, (const char *)cells, count * sizeof *cells);
    cells[0] = (int16_t)(cells[0] * 3 + cells[1]);
    return cells[1] == 255 ? -7 : MOTE_OK;
}

static void absorb_exported(rexa_vm_t *vm, const char *name, size_t count) {
    int16_t cells[4];
    CHECK_OK(rexa_read(vm, name, cells, count));
    absorb(NULL, (const char *)cells, count * sizeof *cells);
}

static int32_t run_program(rexa_vm_t *vm, uint32_t slice) {
    static const int16_t table[4] = {9, -9, 300, 0}, level = -77;
    uint8_t bytes[4] = {0};
    CHECK_OK(rexa_clear_hosts(vm));
    CHECK_OK(rexa_add_data(vm, "table", table, 4, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "level", &level, 0, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "bytes", bytes, 4, 1, 0));
    CHECK_OK(rexa_add_function(vm, "mix", mix, NULL, 2, 1));
    CHECK_OK(run_text(vm, "var calls : far 1 calls +! calls @ + ; export far"));
    CHECK_OK(compile_text(vm, source));

    digest = 0;
    int32_t status = MOTE_YIELDED;
    for (uint32_t spent = 0; status == MOTE_YIELDED && spent < STEPS; spent += slice) status = rexa_run(vm, 0, slice, NULL);
    for (int16_t cell; rexa_pop(vm, &cell) == MOTE_OK;) absorb(NULL, (const char *)&cell, sizeof cell);
    absorb(NULL, (const char *)bytes, sizeof bytes);
    absorb_exported(vm, "v", 1), absorb_exported(vm, "w", 1), absorb_exported(vm, "a", 4);
    return status;
}

int main(void) {
    rexa_vm_t *vm = fresh_vm();
    CHECK_OK(rexa_set_console(vm, absorb, NULL));
    for (unsigned i = 0; i < PROGRAMS; i++) {
        write_program();
        int32_t sliced = run_program(vm, 1 + i % 6);
        uint32_t sliced_digest = digest;
        int32_t status = run_program(vm, STEPS);
        printf("%d at %u, state %08x", (int)status, (unsigned)last_fault(vm).offset, (unsigned)digest);
#ifdef SHOW_SOURCE
        printf("\t%s", source);
#endif
        printf("\n");
        CHECK_EQ(sliced, status);
        CHECK_EQ(sliced_digest, digest);
    }
    return 0;
}
