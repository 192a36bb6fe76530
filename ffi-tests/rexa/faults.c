/* Each run-time fault gives its status and its position, and leaves the instance usable.
 * In the scripts, ^ stands before the word that faults, and names of data and words are capitals.
 * They are compiled without phrases, so that each word has an offset.
 */
#include "support/rig.h"

#include <ctype.h>
#include <stdlib.h>

#define DECLARATIONS "var V 2var D array A 3 "
#define FULL "32 0 do 1 loop "
#define ONE_FREE "31 0 do 1 loop "

static const struct {
    int32_t status;
    const char *text;
} scripts[] = {
    {REXA_E_STACK_UNDERFLOW, "^ drop"},
    {REXA_E_STACK_UNDERFLOW, "1 2 ^ rot"},
    {REXA_E_STACK_UNDERFLOW, "^ dup 2 < if endif"},
    {REXA_E_STACK_UNDERFLOW, "2 ^ < if endif"},
    {REXA_E_STACK_UNDERFLOW, "^ if endif"},
    {REXA_E_STACK_UNDERFLOW, "begin ^ until"},
    {REXA_E_STACK_UNDERFLOW, "1 ^ do loop"},
    {REXA_E_STACK_UNDERFLOW, "3 0 do ^ +loop"},
    {REXA_E_STACK_UNDERFLOW, "3 0 do i ^ + loop"},
    {REXA_E_STACK_UNDERFLOW, "V ^ !"},
    {REXA_E_STACK_UNDERFLOW, "V ^ +!"},
    {REXA_E_STACK_UNDERFLOW, "V @ ^ +"},
    {REXA_E_STACK_UNDERFLOW, "1 2 3 ^ 2+"},
    {REXA_E_STACK_UNDERFLOW, "1 2 3 ^ pick"},
    {REXA_E_STACK_UNDERFLOW, "1 2 0 ^ pick"},
    {REXA_E_STACK_UNDERFLOW, "1 2 -1 ^ pick"},
    {REXA_E_STACK_UNDERFLOW, "TABLE ^ read"},
    {REXA_E_STACK_UNDERFLOW, "1 BYTES ^ write"},
    {REXA_E_STACK_UNDERFLOW, "1 ^ host-sum"},
    {REXA_E_STACK_UNDERFLOW, "1 2 3 begin ^ drop again"},
    {REXA_E_STACK_UNDERFLOW, ": W ^ + ; : X 1 W ; X"},
    {REXA_E_STACK_UNDERFLOW, "1 1000 ^ .s"},

    {REXA_E_STACK_OVERFLOW, "begin ^ 1 again"},
    {REXA_E_STACK_OVERFLOW, "1 begin ^ dup again"},
    {REXA_E_STACK_OVERFLOW, "100 0 do ^ i loop"},
    {REXA_E_STACK_OVERFLOW, FULL "^ 1 +"},
    {REXA_E_STACK_OVERFLOW, FULL "^ V @"},
    {REXA_E_STACK_OVERFLOW, FULL "^ V !"},
    {REXA_E_STACK_OVERFLOW, FULL "^ over +"},
    {REXA_E_STACK_OVERFLOW, FULL "^ tuck"},
    {REXA_E_STACK_OVERFLOW, FULL "^ ?dup"},
    {REXA_E_STACK_OVERFLOW, FULL "^ depth"},
    {REXA_E_STACK_OVERFLOW, FULL "^ 2ext"},
    {REXA_E_STACK_OVERFLOW, ONE_FREE "dup ^ 2 < if endif"},
    {REXA_E_STACK_OVERFLOW, ONE_FREE "^ 2dup"},
    {REXA_E_STACK_OVERFLOW, ONE_FREE "D ^ 2@"},
    {REXA_E_STACK_OVERFLOW, ONE_FREE "^ host-pair"},

    {REXA_E_LOOP_UNDERFLOW, "^ i"},
    {REXA_E_LOOP_UNDERFLOW, "1 ^ i +"},
    {REXA_E_LOOP_UNDERFLOW, "2 0 do ^ j loop"},
    {REXA_E_LOOP_UNDERFLOW, "^ r>"},
    {REXA_E_LOOP_UNDERFLOW, "1 ^ fdrop"},
    {REXA_E_LOOP_UNDERFLOW, "1 >f 2 ^ fpick"},
    {REXA_E_LOOP_UNDERFLOW, "2 0 do f> drop ^ loop"},
    {REXA_E_LOOP_UNDERFLOW, "2 0 do 2 fdrop 1 ^ +loop"},
    {REXA_E_LOOP_OVERFLOW, "begin 1 ^ >f again"},
    {REXA_E_LOOP_OVERFLOW, ": W 1 0 ^ do W loop ; W"},
    {REXA_E_LOOP_OVERFLOW, ": W 1 0 ^ do W loop ; 1 >f W"},

    {REXA_E_RETURN_OVERFLOW, ": W ^ W 1 ; W"},
    {REXA_E_RETURN_OVERFLOW, ": W 1 + ^ W 1 ; 0 W"},
    {REXA_E_RETURN_OVERFLOW, ": W $ W ^ execute ; W"},

    {REXA_E_DIVIDE_BY_ZERO, "1 0 ^ /"},
    {REXA_E_DIVIDE_BY_ZERO, "1 0 ^ mod"},
    {REXA_E_DIVIDE_BY_ZERO, "1 V @ ^ /"},
    {REXA_E_DIVIDE_BY_ZERO, "1 2 0 ^ */"},
    {REXA_E_DIVIDE_BY_ZERO, "1l 0l ^ 2/"},
    {REXA_E_DIVIDE_BY_ZERO, "1l 0l ^ 2mod"},
    {REXA_E_DIVIDE_BY_ZERO, "3 -3 do 6 i ^ / drop loop"},
    {REXA_E_DIVIDE_BY_ZERO, "1 0 $ / ^ execute"},

    {REXA_E_ADDRESS, "0 ^ @"},
    {REXA_E_ADDRESS, "-2 ^ @"},
    {REXA_E_ADDRESS, "1 30000 ^ !"},
    {REXA_E_ADDRESS, "1 2 ^ +!"},
    {REXA_E_ADDRESS, "V 1 + ^ @"},
    {REXA_E_ADDRESS, "V -1 cell+ ^ @"},
    {REXA_E_ADDRESS, "A 3 cell+ ^ @"},
    {REXA_E_ADDRESS, "7 A 3 cell+ ^ !"},
    {REXA_E_ADDRESS, "A 2 cell+ ^ 2@"},
    {REXA_E_ADDRESS, "1l A 2 cell+ ^ 2!"},
    {REXA_E_ADDRESS, "100 0 do A i cell+ ^ @ drop loop"},
    {REXA_E_ADDRESS, "100 0 do 0 A i cell+ ^ ! loop"},
    {REXA_E_ADDRESS, ": W ; 0 $ W ^ !"},
    {REXA_E_ADDRESS, ": W ; $ W ^ @"},
    {REXA_E_ADDRESS, "TABLE 2 + ^ @"},

    {REXA_E_REFERENCE, "0 ^ execute"},
    {REXA_E_REFERENCE, "-1 ^ execute"},
    {REXA_E_REFERENCE, "V ^ execute"},
    {REXA_E_REFERENCE, "TABLE ^ execute"},
    {REXA_E_REFERENCE, ": W 1 2 ; $ W 1 + ^ execute"},
    {REXA_E_REFERENCE, ": W 1 2 ; $ W 3 + ^ execute"},
    {REXA_E_REFERENCE, "$ host-fail 1 + ^ execute"},

    {REXA_E_INDEX, "4 TABLE ^ read"},
    {REXA_E_INDEX, "-1 TABLE ^ read"},
    {REXA_E_INDEX, "1 4 BYTES ^ write"},
    {REXA_E_INDEX, "3 A ^ read"},
    {REXA_E_INDEX, "9 0 do i TABLE ^ read drop loop"},
    {REXA_E_INDEX, "1 A push 2 A ^ get"},
    {REXA_E_INDEX, "2 2 A 0 ^ sendn"},
    {REXA_E_READ_ONLY, "1 0 TABLE ^ write"},
    {REXA_E_NOT_AN_ARRAY, "1 V ^ push"},
    {REXA_E_ARRAY_FULL, "begin 1 A ^ push again"},
    {REXA_E_ARRAY_EMPTY, "A ^ pop"},

    {REXA_E_IO, "1 2 + ^ host-fail"},
    {REXA_E_IO, "1 ^ out"},
    {REXA_E_THROWN, "^ error"},
};

static const char *const binary_words[] = {
    "+", "-", "*", "/", "mod", "min", "max", "and", "or", "xor", "<", ">", "=", "<>", "<=", ">=",
    "lshift", "rshift", "cell+", "swap", "over", "nip", "tuck", "2dup", "2drop", "2red",
};

static bool is_among(const char *word, const char *spaced_words) {
    char spaced[24];
    snprintf(spaced, sizeof spaced, " %.20s ", word);
    return strstr(spaced_words, spaced) != NULL;
}

/* The bytes that a word compiles to, by the image format. A double that fits a cell takes no more. */
static uint32_t code_bytes(const char *word) {
    if (isupper((unsigned char)word[0]) || strncmp(word, "host-", 5) == 0) return 2;
    char *rest;
    long number = strtol(word, &rest, 10);
    if (rest != word && is_among(rest, "  l ")) return number >= 0 && number <= 255 ? 2 : 3;
    if (is_among(word, " : $ if else +loop ")) return 3;
    if (is_among(word, " again until loop ")) return 2;
    return is_among(word, " begin endif ") ? 0 : 1;
}

static uint32_t offset_of_mark(const char *text) {
    char words[128];
    uint32_t offset = 0;
    strcpy(words, text);
    for (char *word = strtok(words, " "); *word != '^'; word = strtok(NULL, " ")) {
        offset += code_bytes(word);
        if (is_among(word, " : $ ")) strtok(NULL, " ");
    }
    return offset;
}

static int32_t answer(void *status, int16_t *cells, size_t count) {
    (void)cells, (void)count;
    return *(const int32_t *)status;
}

static void check_fault(rexa_vm_t *vm, const char *text, int32_t status) {
    static const uint32_t slices[] = {RIG_BUDGET, 1};
    char source[160];
    snprintf(source, sizeof source, DECLARATIONS "%s", text);
    *strchr(source, '^') = ' ';
    for (size_t i = 0; i < COUNT(slices); i++) {
        uint32_t frame;
        CHECK_OK(rexa_compile(vm, source, strlen(source), REXA_KEEP_NAMES, &frame));
        int32_t ended = run_in_slices(vm, slices[i]);
        rexa_fault_t fault = last_fault(vm);
        if (ended != status || fault.offset != offset_of_mark(text)) printf("%s\n", text);
        CHECK_EQ(ended, status);
        CHECK_EQ(fault.status, status);
        CHECK_EQ(fault.frame, frame);
        CHECK_EQ(fault.offset, offset_of_mark(text));
        CHECK_PRINTS(vm, "depth . 3 0 do i square . loop", "0 0 1 4 ");
    }
}

static void a_fault_in_an_exported_word_names_its_frame(rexa_vm_t *vm) {
    static const char library[] = ": invert-1000 1000 swap / ; export invert-1000";
    uint32_t frame;
    CHECK_OK(rexa_compile(vm, library, strlen(library), REXA_KEEP_NAMES, &frame));
    CHECK_OK(rexa_run(vm, 0, RIG_BUDGET, NULL));
    CHECK_EQ(run_text(vm, "0 invert-1000"), REXA_E_DIVIDE_BY_ZERO);
    CHECK_EQ(last_fault(vm).frame, frame);
    CHECK_EQ(last_fault(vm).offset, offset_of_mark(": W 1000 swap ^ /"));
}

static void another_frames_private_data_is_out_of_reach(rexa_vm_t *vm) {
    CHECK_OK(run_text(vm, "var secret 42 secret ! : leak secret ; : peek secret @ ; export leak export peek"));
    CHECK_EQ(run_text(vm, "leak @"), REXA_E_ADDRESS);
    CHECK_EQ(run_text(vm, "var mine 0 leak !"), REXA_E_ADDRESS);
    CHECK_PRINTS(vm, "peek .", "42 ");
}

int main(void) {
    static const int16_t table[4] = {1, 2, 3, 4};
    static uint8_t bytes[4];
    static int32_t ok = MOTE_OK, failed = -1234;
    rexa_vm_t *vm = fresh_vm();
    CHECK_OK(rexa_add_data(vm, "TABLE", table, 4, 2, REXA_READ_ONLY));
    CHECK_OK(rexa_add_data(vm, "BYTES", bytes, 4, 1, 0));
    CHECK_OK(rexa_add_function(vm, "host-sum", answer, &ok, 2, 1));
    CHECK_OK(rexa_add_function(vm, "host-pair", answer, &ok, 0, 2));
    CHECK_OK(rexa_add_function(vm, "host-fail", answer, &failed, 0, 0));
    CHECK_OK(run_text(vm, ": square dup * ; export square"));

    for (size_t i = 0; i < COUNT(scripts); i++) check_fault(vm, scripts[i].text, scripts[i].status);
    for (size_t i = 0; i < COUNT(binary_words); i++) {
        char text[64];
        snprintf(text, sizeof text, "5 ^ %s", binary_words[i]);
        check_fault(vm, text, REXA_E_STACK_UNDERFLOW);
        snprintf(text, sizeof text, FULL "^ 5 %s", binary_words[i]);
        check_fault(vm, text, REXA_E_STACK_OVERFLOW);
    }
    a_fault_in_an_exported_word_names_its_frame(vm);
    another_frames_private_data_is_out_of_reach(vm);
    return 0;
}
