/* Each request of the message call-gate, to the byte. */
#include "support/gate_client.h"

static void hello_and_magic(void) {
    connect(0);
    CHECK_BYTES(client.data.bytes, "\xBA\x32\xAC\xEF\x01", 5);
    CHECK(number_at(&client.data, 5, 2) >= 48);
    CHECK_EQ(client.data.len, 21);
    CHECK_BYTES(client.data.bytes + 7, "\x00\x08\x20\x00\x10\x00\x20\x00\x06\x00\x0C\x00\x01\x00", 14);
    CHECK_OK(ASK(MAGIC, ""));
    CHECK_DATA("\xBA\x32\xAC\xEF");
}

static void compile_in_pieces_and_run(void) {
    connect(0);
    CHECK_OK(ASK(COMPILE, "\x41" "\x07" "var n 1" "\x02" "2 " "\x01" "d"));
    CHECK_DATA("\x00\x00" "\x02\x00" "\x02\x00");
    CHECK_OK(ASK(COMPILE, "\x80" "\x05" "up . " "\x03" "n !"));
    CHECK_DATA("\x04\x00" "\x06\x00" "\x07\x00" "\x01\x00" "\x00");
    CHECK_OK(ASK(RUN, "\x10\x00\x00\x00" "\x00"));
    CHECK_STR(reported_text(), "12 ");
    CHECK_OK(ASK(GET, "\x04" "\x00\x00" "\x01" "n"));
    CHECK_DATA("\x0C\x00");
    CHECK_STR(printed(), "");
}

static void a_refusal_has_its_place(void) {
    connect(0);
    CHECK_EQ(ask_to_compile("1\n2 oops"), REXA_E_UNKNOWN_WORD);
    CHECK_DATA("\xD8\xFF" "\x00\x00" "\x04\x00\x00\x00" "\x02\x00\x00\x00" "\x00\x00\x00\x00" "\x00");
    CHECK_EQ(ASK(COMPILE, "\x80"), MOTE_E_STATE);
}

static void a_fault_is_reported_once_and_the_firmware_sees_it_too(void) {
    connect(0);
    CHECK_OK(ask_to_compile("7 . 1 0 /"));
    CHECK_EQ(let_run(100), REXA_E_DIVIDE_BY_ZERO);
    CHECK_OK(ask_to_loop());
    CHECK_BYTES(client.data.bytes + FAULTS_AT, "\x01" "\xB4\xFF" "\x01\x00" "\x05\x00\x00\x00", 9);
    CHECK_STR(reported_text(), "7 ");
    CHECK_OK(ask_to_loop());
    CHECK_EQ(client.data.bytes[FAULTS_AT], 0);
    CHECK_EQ(number_at(&client.data, OFFSET_AT, 4), 2);
    CHECK_OK(ASK(GET, "\x05"));
    CHECK_BYTES(client.data.bytes, "\xB4\xFF", 2);
}

static void start_a_word_and_reach_its_data(void) {
    connect(0);
    CHECK_OK(run_text(device.vm, "array a { 1 2 3 } : sub - ; export a export sub"));
    CHECK_OK(ASK(START, "\x03" "sub" "\x7E\x7D" "\x01\x00"));
    CHECK_OK(ASK(RUN, "\x10\x00\x00\x00" "\x00"));
    CHECK_OK(ASK(SET, "\x03" "\x05\x00" "\xFF\xFF"));
    CHECK_OK(ASK(GET, "\x02"));
    CHECK_DATA("\x03\x00\x00\x00");
    CHECK_OK(ASK(GET, "\x03"));
    CHECK_DATA("\xFF\xFF");
    CHECK_OK(ASK(GET, "\x41" "\x00\x00"));
    CHECK_DATA("\x7D\x7D" "\x05\x00");

    CHECK_OK(ASK(SET, "\x04" "\x01\x00" "\x01" "a" "\x09\x00"));
    CHECK_EQ(ASK(SET, "\x04" "\x02\x00" "\x01" "a" "\x09\x00" "\x09\x00"), REXA_E_INDEX);
    CHECK_OK(ASK(GET, "\x04" "\x01\x00" "\x01" "a"));
    CHECK_DATA("\x09\x00" "\x03\x00");
    CHECK_OK(ASK(GET, "\x40" "\x00\x00"));
    CHECK_DATA("\x03" "sub" "\x01" "a");

    CHECK_OK(ASK(RESET, ""));
    CHECK_EQ(ASK(START, "\x03" "sub"), MOTE_E_NOT_FOUND);
    CHECK_OK(ASK(GET, "\x01"));
    CHECK_DATA("\x00\x08\x00\x00");
}

static void the_smaller_budget_counts(void) {
    connect(REXA_GATE_ON_REQUEST);
    CHECK_OK(ask_to_compile("begin again"));
    CHECK_EQ(let_run(100), MOTE_WAITING);
    CHECK_EQ(ASK(LOOP, "\x21\x00\x00\x00"), MOTE_YIELDED);
    CHECK_EQ(number_at(&client.data, STEPS_AT, 4), 33);
    prepare(LOOP, "\xFF\xFF\xFF\xFF", 4);
    deliver(&client.frame);
    CHECK_EQ(let_run(7), MOTE_YIELDED);
    CHECK_EQ(take_reply(), MOTE_YIELDED);
    CHECK_OK(ASK(GET, "\x00"));
    CHECK_DATA("\x28\x00\x00\x00");
    CHECK_OK(ASK(ABORT, ""));
    CHECK_OK(ask_to_loop());
}

static void a_sleeping_script_says_how_long(void) {
    connect(0);
    device.now_ms = UINT32_MAX - 100;
    CHECK_OK(ask_to_compile("300 sleep 1 ."));
    uint32_t deadline_ms;
    CHECK_EQ(rexa_gate_run(device.gate, device.now_ms, 100, &deadline_ms), MOTE_WAITING);
    CHECK_EQ(deadline_ms, 199);
    device.now_ms += 120;
    CHECK_EQ(ask_to_loop(), MOTE_WAITING);
    CHECK_EQ(number_at(&client.data, WAIT_AT, 4), 180);
    device.now_ms += 180;
    CHECK_OK(ask_to_loop());
    CHECK_STR(reported_text(), "1 ");
}

static void malformed_requests_change_nothing(void) {
    static const uint8_t too_long[200] = {FIRST | LAST, 198};
    static const uint8_t too_many_cells[1 + 2 * 20] = {3};
    connect(0);
    CHECK_OK(run_text(device.vm, ": kept ; export kept 20 0 do i loop"));
    for (uint8_t command = 0; command < 0x7F; command++) {
        if (command == MAGIC || command == RESET || command == HELLO || command == ABORT || command == BYE) {
            CHECK_EQ(ASK(command, "\x00"), REXA_E_GATE_REQUEST);
        } else {
            CHECK_EQ(ASK(command, ""), REXA_E_GATE_REQUEST);
        }
    }
    CHECK_EQ(ASK(GET, "\x03" "\x00"), REXA_E_GATE_REQUEST);
    CHECK_EQ(ASK(SET, "\x03" "\x00"), REXA_E_GATE_REQUEST);
    CHECK_EQ(ASK(COMPILE, "\xC2" "\x01" "1" "\x05" "cut"), REXA_E_GATE_REQUEST);
    CHECK_EQ(ASK(COMPILE, "\xC2" "\x00"), REXA_E_GATE_REQUEST);
    CHECK_EQ(ASK(COMPILE, "\xD2"), MOTE_E_ARGUMENT);
    CHECK_EQ(ask(COMPILE, too_long, sizeof too_long), REXA_E_GATE_TOO_LONG);
    CHECK_EQ(ask(SET, too_many_cells, sizeof too_many_cells), REXA_E_STACK_OVERFLOW);
    CHECK_PRINTS(device.vm, "kept depth .", "20 ");
}

int main(void) {
    hello_and_magic();
    compile_in_pieces_and_run();
    a_refusal_has_its_place();
    a_fault_is_reported_once_and_the_firmware_sees_it_too();
    start_a_word_and_reach_its_data();
    the_smaller_budget_counts();
    a_sleeping_script_says_how_long();
    malformed_requests_change_nothing();
    return 0;
}
