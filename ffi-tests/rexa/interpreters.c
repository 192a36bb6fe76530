/* Runs seeded random scripts, thick with phrases and faults, and prints all that each leaves
 * behind. interpreters.rs compares the tuned interpreter's print with the reference's.
 * boards: none
 */
#include "motekit/rexa.h"

#include "check.h"

#define COUNT(array) (sizeof(array) / sizeof(array)[0])
#define ANY(array) (array)[below(COUNT(array))]

static uint32_t seed = 1, digest;
static char script[4096];
static uint8_t bytes[4];
static int16_t cells[4], scalar, fixed = 9;
static int32_t doubles[2];
static unsigned calls;

static uint32_t below(uint32_t bound) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 12) % bound;
}

/* In a pattern, # is a number, V a variable, A an array, H host data and O an operator.
 * D is a double, and L a local. The top level has constants of the locals' names. */
static const char *const numbers[] = {"0", "1", "1", "2", "3", "5", "-1", "-7", "15", "16", "31", "32",
                                      "255", "256", "32767", "-32768"};
static const char *const long_numbers[] = {"0l", "1l", "-1l", "200l", "-300l", "70000l", "2147483647l", "-2147483648l"};
static const char *const locals[] = {"p", "q", "s"};
static const char *const variables[] = {"x", "x", "y", "y", "far", "wide", "scalar", "fixed"};
static const char *const arrays[] = {"own", "own", "own", "shared", "x"};
static const char *const host_data[] = {"bytes", "cells", "doubles", "scalar", "fixed", "own"};
static const char *const operators[] = {"+", "-",  "*", "/", "mod", "min", "max", "and",    "or",     "xor",
                                        "<", ">", "=", "<>", "<=",  ">=",  "+",   "lshift", "rshift", "cell+",
                                        "u<", "u>", "arshift", "m*", "um*"};
static const char *const patterns[] = {
    "#", "#", "# #", "# # #", "O", "# O", "# O", "dup # O", "V @", "V @ O", "V @ # O", "V @ V @", "V !", "# V !", "V +!",
    "# V +!", "+ V !", "# * +", "dup *", "over +", "over over", "swap -", "drop drop", "i", "j", "i +", "i # O",
    "A # cell+ @", "A # cell+ !", "A i cell+", "A i cell+ @", "A i cell+ !", "3 and A swap cell+", "A swap cell+ @",
    "3 and A swap cell+ @", "3 and A swap cell+ !", "A V @ cell+ @", "A V @ cell+ !", "A # + @", "A # cell+ +!",
    "@", "!", "+!", "H read", "# H read", "H write", "# H write", "dup", "drop", "swap", "over", "rot", "-rot",
    "nip", "tuck", "-dup", "?dup", "2dup", "2drop", "2swap", "2over", "2rot", "# pick", "depth", "*/", "abs", "negate", "invert",
    "0<", "0=", "one", ">r", "r>", ">r # r>", "wide 2@", "wide 2!", "A # cell+ 2@", "A # cell+ 2!", "70000l", "-2147483648l", "2+",
    "2-", "2*", "2/", "2mod", "2min", "2max", "2and", "2or", "2xor", "2<", "2>", "2=", "2abs", "2minus", "2ext", "2red", "add",
    "# add", "three", "moody", "twice", "limit", "word", "word", "$ word execute", ".", "# return",
    "D", "D D", "D 2*", "D D 2/", "D D 2mod", "D D 2u/", "D D 2u<", "D D 2<", "D D 2max", "D D D 2*/", "D # 2lshift", "D # 2rshift",
    "D # 2arshift", "2lshift", "2arshift", "D 2sqrt", "# sqrt", "# # # */", "# 2ext", "# # O", "L", "L L", "L +", "L L O", "L V !", "V @ V !", "L return", "t", "t 2+",
    "i A read", "# A read", "# # A write", "# 3 and H read", "# # 3 and H write", "beyond @", "# beyond !", "$ O execute", "$ add execute",
    "case # of # endof # of endof # swap endcase", "# case 1 of L endof 2 of # return endof endcase"};
static const char *const assignments[] = {"to L", "# to L", "L # O to L", "to t", "D to t"};
static const char *const conditions[] = {"", "0=", "0<", "dup", "dup 0=", "dup 0<", "O", "O", "# O", "# O", "dup # O",
                                         "dup # O", "V @ <", "V @ >", "# and", "dup # and", "# =", "# >"};
static const char *const loop_ends[] = {"loop", "loop", "+ loop", "# +loop", "+loop", "j +loop"};

static void put(const char *pattern) {
    for (; *pattern; pattern++) {
        char plain[] = {*pattern, 0};
        strcat(script, *pattern == '#'   ? ANY(numbers)
                       : *pattern == 'V' ? ANY(variables)
                       : *pattern == 'A' ? ANY(arrays)
                       : *pattern == 'H' ? ANY(host_data)
                       : *pattern == 'O' ? ANY(operators)
                       : *pattern == 'D' ? ANY(long_numbers)
                       : *pattern == 'L' ? ANY(locals)
                                         : plain);
    }
    strcat(script, " ");
}

static void put_block(unsigned depth) {
    for (uint32_t left = 1 + below(3); left; left--) {
        uint32_t choice = depth ? below(10) : 9;
        if (choice < 2) {
            put(ANY(conditions)), put("if"), put_block(depth - 1);
            if (choice) put("else"), put_block(depth - 1);
            put("endif");
        } else if (choice < 4) {
            put(choice == 2 ? "3 0 do" : "# # do"), put_block(depth - 1), put(ANY(loop_ends));
        } else if (choice == 4) {
            put("begin"), put_block(depth - 1), put(ANY(conditions)), put(below(4) ? "until" : "while again");
        } else {
            put(ANY(patterns));
        }
    }
}

static void note(int32_t number) { digest = (digest ^ (uint32_t)number) * 16777619u; }

static void print(void *ctx, const char *text, size_t len) {
    (void)ctx;
    while (len--) note(*text++);
}

static int32_t add(void *ctx, int16_t *stack, size_t count) {
    (void)ctx, note((int32_t)count);
    stack[0] = (int16_t)(stack[0] + stack[1]);
    return MOTE_OK;
}

static int32_t three(void *ctx, int16_t *stack, size_t count) {
    (void)ctx;
    while (count--) stack[count] = (int16_t)count;
    return MOTE_OK;
}

static int32_t moody(void *ctx, int16_t *stack, size_t count) {
    static const int32_t answers[] = {MOTE_PENDING, MOTE_OK, MOTE_OK, -5};
    (void)ctx, (void)count, note(stack[0]);
    return answers[calls++ % COUNT(answers)];
}

static rexa_vm_t *new_vm(void) {
    static const char library[] = "var far array shared { 1 2 3 4 } const limit 6 : twice 2 * ;";
    static MOTE_MEMORY(memory, REXA_MEMORY_SIZE(2048, 64, 6, 8, 1));
    rexa_config_t config = REXA_CONFIG_INIT;
    rexa_vm_t *vm;
    config.code_bytes = 2048, config.data_cells = 12 + below(12), config.loop_cells = 6 + below(6);
    config.return_cells = 6 + below(4);
    CHECK_OK(rexa_init(memory, sizeof memory, &config, &vm));
    CHECK_OK(rexa_set_console(vm, print, NULL));
    CHECK_OK(rexa_add_function(vm, "add", add, NULL, 2, 1));
    CHECK_OK(rexa_add_function(vm, "three", three, NULL, 0, 3));
    CHECK_OK(rexa_add_function(vm, "moody", moody, NULL, 1, 0));
    CHECK_OK(rexa_add_data(vm, "bytes", bytes, 4, 1, 0));
    CHECK_OK(rexa_add_data(vm, "cells", cells, 4, 2, 0));
    CHECK_OK(rexa_add_data(vm, "doubles", doubles, 2, 4, 0));
    CHECK_OK(rexa_add_data(vm, "scalar", &scalar, 0, 2, 0));
    CHECK_OK(rexa_add_data(vm, "fixed", &fixed, 0, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_compile(vm, library, sizeof library - 1, REXA_PERSISTENT, NULL));
    CHECK_OK(rexa_run(vm, 0, 10, NULL));
    return vm;
}

static void note_data(rexa_vm_t *vm) {
    static const struct {
        const char *name;
        size_t len;
    } exports[] = {{"x", 1}, {"y", 1}, {"far", 1}, {"wide", 2}, {"own", 4}, {"shared", 4}};
    int16_t copy[4];
    for (size_t each = 0; each < COUNT(exports); each++) {
        CHECK_OK(rexa_read(vm, exports[each].name, copy, exports[each].len));
        for (size_t at = 0; at < exports[each].len; at++) note(copy[at]);
    }
    for (size_t at = 0; at < 4; at++) note(bytes[at]), note(cells[at]), note(doubles[at / 2]);
    note(scalar), note(fixed);
}

int main(void) {
    for (unsigned round = 0; round < 3000; round++) {
        rexa_vm_t *vm = new_vm();
        strcpy(script, "var x var y 2var wide array own { 4 -3 2 1 } const p 3 const q -2 const s 300 const t 7l ");
        strcat(script, "array gap 256 var beyond : word ");
        if (below(2)) {
            put(below(2) ? "{: p q | s d: t :}" : "{: s d: t | p q :}");
            put_block(0), put(ANY(assignments));
        }
        put_block(1), put(";");
        for (uint32_t depth = below(9); depth; depth--) put("#");
        if (below(2)) put("1 >r 2 >r 3 >r");
        put_block(2);
        CHECK_OK(rexa_compile(vm, script, strlen(script), REXA_PERSISTENT, NULL));

        int32_t status = MOTE_YIELDED;
        for (unsigned slice = 0; slice < 8 && status > 0; slice++) {
            size_t depth;
            status = rexa_run(vm, 0, 1 + below(9), NULL);
            CHECK_OK(rexa_depth(vm, &depth));
            note(status), note((int32_t)depth), note_data(vm);
        }
        for (int16_t cell; rexa_pop(vm, &cell) == MOTE_OK;) note(cell);
        rexa_fault_t fault;
        CHECK_OK(rexa_fault(vm, &fault));
        printf("%d at %u, %08x: %s\n", (int)status, (unsigned)fault.offset, (unsigned)digest, strchr(script, ':'));
        digest = 0;
    }
    return 0;
}
