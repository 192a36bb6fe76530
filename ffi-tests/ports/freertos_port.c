/* The FreeRTOS port on the real kernel, against the board's own clock. freertos.rs varies the tick.
 *
 * boards: none
 */
#include "check.h"
#include "motekit_freertos.h"

enum { STACK_WORDS = 512, TICK_US = 1000000 / configTICK_RATE_HZ + 1 };

static TaskHandle_t tester;
static mote_freertos_lock_t lock;
static volatile bool is_inside;

static void interrupt(void) {
    board_timer_stop();
    mote_freertos_wake_from_isr(tester);
}

/* The tick count starts just short of its overflow, which these sleeps cross. */
static void sleeps_end_soon_after_their_deadline(void) {
    TickType_t first_tick = xTaskGetTickCount();
    uint32_t first_ms = mote_freertos_now_ms(), first_board_us = board_now_us();
    uint64_t first_us = mote_freertos_now_us();
    for (uint32_t ms = 1; ms <= 30; ms++) {
        uint32_t deadline = mote_freertos_now_ms() + ms;
        CHECK(!mote_freertos_sleep_until(deadline));
        CHECK(mote_freertos_now_ms() - deadline <= (configTICK_RATE_HZ < 1000 ? 2 * TICK_US / 1000 + 1 : 1000 / configTICK_RATE_HZ));
    }
    CHECK(xTaskGetTickCount() < first_tick);
    int32_t board_us = (int32_t)(board_now_us() - first_board_us);
    int32_t error_us = (int32_t)(mote_freertos_now_us() - first_us) - board_us;
    int32_t error_ms = (int32_t)(mote_freertos_now_ms() - first_ms) - board_us / 1000;
    CHECK(error_us > -TICK_US && error_us < TICK_US);
    CHECK(error_ms >= -1 - TICK_US / 1000 && error_ms <= 1 + TICK_US / 1000);
}

static void restless_interrupt(void) {
    mote_freertos_wake_from_isr(tester);
}

/* As an engine waits: from a reading late in a tick, until a later one has reached the deadline. */
static void no_delay_is_shortened(void) {
    for (uint32_t round = 0; round < 40; round++) {
        uint32_t delay_ms = 1 + round / 2;
        vTaskDelay(1);
        for (uint32_t tick_us = board_now_us(); board_now_us() - tick_us < TICK_US * 9 / 10;) {}
        if (round % 2) board_timer_start(1700, restless_interrupt);
        uint32_t start_us = board_now_us(), deadline = mote_freertos_now_ms() + delay_ms;
        while ((int32_t)(mote_freertos_now_ms() - deadline) < 0) mote_freertos_sleep_until(deadline);
        CHECK(board_now_us() - start_us >= 1000 * delay_ms);
        board_timer_stop();
        mote_freertos_sleep_until(deadline);
    }
}

static void past_and_distant_deadlines(void) {
    uint32_t now = mote_freertos_now_ms();
    CHECK_EQ(mote_freertos_ticks_until(now), 0);
    CHECK_EQ(mote_freertos_ticks_until(now - 5000), 0);
    TickType_t longest = mote_freertos_ticks_until(now + INT32_MAX);
    CHECK(longest > 60000 && longest != portMAX_DELAY);
}

static void wake_ups_are_prompt_and_never_lost(void) {
    uint32_t start = board_now_us();
    board_timer_start(2500, interrupt);
    CHECK(mote_freertos_sleep_until(mote_freertos_now_ms() + 1000));
    CHECK(board_now_us() - start < 2600);

    mote_freertos_wake(tester);
    CHECK(mote_freertos_sleep_until(mote_freertos_now_ms() + 1000));
    CHECK(!mote_freertos_sleep_until(mote_freertos_now_ms() + 1));
}

static void hold_the_lock(void *unused) {
    (void)unused;
    mote_freertos_lock(&lock);
    is_inside = true;
    vTaskDelay(5);
    is_inside = false;
    mote_freertos_unlock(&lock);
    vTaskSuspend(NULL);
}

static void the_lock_excludes(void) {
    static StackType_t stack[STACK_WORDS];
    static StaticTask_t task;
    CHECK(mote_freertos_lock_init(&lock));
    xTaskCreateStatic(hold_the_lock, "holder", STACK_WORDS, NULL, 3, stack, &task);
    CHECK(is_inside);
    mote_freertos_lock(&lock);
    CHECK(!is_inside);
    mote_freertos_unlock(&lock);
}

static void test(void *unused) {
    (void)unused;
    sleeps_end_soon_after_their_deadline();
    if (configTICK_RATE_HZ < 1000) no_delay_is_shortened();
    past_and_distant_deadlines();
    wake_ups_are_prompt_and_never_lost();
    the_lock_excludes();
    board_exit(0);
}

int main(void) {
    static StackType_t stack[STACK_WORDS];
    static StaticTask_t task;
    tester = xTaskCreateStatic(test, "test", STACK_WORDS, NULL, 2, stack, &task);
    vTaskStartScheduler();
    return 1;
}
