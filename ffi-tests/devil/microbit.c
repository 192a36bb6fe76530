/* Drives the micro:bit's UART and a timer through imported accessors. microbit.rs imports them,
 * from our file or the vendor's, and talks on the UART.
 *
 * boards: none
 */
#include "check.h"
#include "nrf51.h"

/* What the model holds, without the accessors. */
#define RAW(address) (*(volatile uint32_t *)(address))

static dev_nrf51 chip;

static void send(uint8_t byte) {
    set_UART0_EVENTS_TXDRDY(&chip, 0);
    set_UART0_TXD_TXD(&chip, byte);
    while (!get_UART0_EVENTS_TXDRDY(&chip)) {}
}

static uint8_t receive(void) {
    while (!get_UART0_EVENTS_RXDRDY(&chip)) {}
    set_UART0_EVENTS_RXDRDY(&chip, 0);
    return get_UART0_RXD_RXD(&chip);
}

static uint32_t count_now(void) {
    set_TIMER2_TASKS_CAPTURE(&chip, 3, 1);
    return get_TIMER2_CC(&chip, 3);
}

static void the_timer_stops_itself_at_a_match(void) {
    set_TIMER2_BITMODE_BITMODE(&chip, TIMER0_BITMODE_BITMODE_24Bit);
    set_TIMER2_PRESCALER_PRESCALER(&chip, 4);
    set_TIMER2_CC(&chip, 1, 3000);
    set_TIMER2_SHORTS_COMPARE1_STOP(&chip, TIMER0_SHORTS_COMPARE1_STOP_Enabled);
    set_TIMER2_SHORTS_COMPARE0_CLEAR(&chip, TIMER0_SHORTS_COMPARE0_CLEAR_Disabled);
    CHECK_EQ(RAW(0x4000A200), 0x200);
    CHECK_EQ(RAW(0x4000A508), 2);
    CHECK_EQ(RAW(0x4000A544), 3000);
    CHECK(!get_TIMER2_EVENTS_COMPARE(&chip, 1));

    set_TIMER2_TASKS_START(&chip, 1);
    while (!get_TIMER2_EVENTS_COMPARE(&chip, 1)) {}
    uint32_t stopped_at = count_now();
    CHECK(stopped_at >= 3000);
    for (int round = 0; round < 1000; round++) CHECK_EQ(count_now(), stopped_at);
}

static void forbidding_one_interrupt_leaves_the_other(void) {
    set_TIMER2_INTENSET_COMPARE0(&chip, true);
    set_TIMER2_INTENSET_COMPARE1(&chip, true);
    set_TIMER2_INTENCLR_COMPARE0(&chip, true);
    CHECK(!get_TIMER2_INTENSET_COMPARE0(&chip));
    CHECK(get_TIMER2_INTENSET_COMPARE1(&chip));
}

/* Answers each byte with how many have come, as the timer counts them. */
static void the_uart_carries_bytes_both_ways(void) {
    set_TIMER2_MODE_MODE(&chip, TIMER0_MODE_MODE_Counter);
    set_TIMER2_TASKS_CLEAR(&chip, 1);
    set_UART0_ENABLE_ENABLE(&chip, UART0_ENABLE_ENABLE_Enabled);
    set_UART0_BAUDRATE_BAUDRATE(&chip, UART0_BAUDRATE_BAUDRATE_Baud115200);
    CHECK_EQ(RAW(0x40002524), 0x01D7E000);
    set_UART0_TASKS_STARTRX(&chip, 1);
    set_UART0_TASKS_STARTTX(&chip, 1);
    send('\n');
    for (uint8_t byte; (byte = receive()) != 'q';) {
        set_TIMER2_TASKS_COUNT(&chip, 1);
        send(byte);
        send((uint8_t)('0' + count_now()));
    }
}

int main(void) {
    init_nrf51(&chip, 0);
    the_timer_stops_itself_at_a_match();
    forbidding_one_interrupt_leaves_the_other();
    the_uart_carries_bytes_both_ways();
    return 0;
}
