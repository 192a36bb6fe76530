#include "motekit_freertos.h"

/* Kernels before 10.4 have one notification for each task, and no calls that take an index. */
#if MOTE_FREERTOS_NOTIFICATION == 0
#define TAKE_NOTIFICATION(ticks) ulTaskNotifyTake(pdTRUE, ticks)
#define NOTIFY(task) xTaskNotifyGive(task)
#define NOTIFY_FROM_ISR(task, is_switch_due) vTaskNotifyGiveFromISR(task, is_switch_due)
#elif defined(xTaskNotifyGiveIndexed)
#define TAKE_NOTIFICATION(ticks) ulTaskNotifyTakeIndexed(MOTE_FREERTOS_NOTIFICATION, pdTRUE, ticks)
#define NOTIFY(task) xTaskNotifyGiveIndexed(task, MOTE_FREERTOS_NOTIFICATION)
#define NOTIFY_FROM_ISR(task, is_switch_due) \
    vTaskNotifyGiveIndexedFromISR(task, MOTE_FREERTOS_NOTIFICATION, is_switch_due)
#else
#error "MOTE_FREERTOS_NOTIFICATION other than 0 needs FreeRTOS 10.4"
#endif

/* A delay is counted from the tick in which it began, which may have been nearly over. The library
 * allows for that up to a millisecond. */
#define EXTRA_TICKS (configTICK_RATE_HZ < 1000 ? 1u : 0u)
/* The start of such a tick is rounded down too, unless it is a whole millisecond. */
#define EXTRA_MS (1000 % configTICK_RATE_HZ != 0 ? EXTRA_TICKS : 0u)

static uint64_t uptime_ticks(void) {
    /* The one public way to read the tick count together with the number of its overflows. */
    TimeOut_t now;
    vTaskSetTimeOutState(&now);
    const uint64_t ticks_per_overflow = (uint64_t)portMAX_DELAY + 1;
    return (UBaseType_t)now.xOverflowCount * ticks_per_overflow + now.xTimeOnEntering;
}

/* Whole seconds first, so that the product cannot overflow. */
static uint64_t ticks_in_units(uint64_t ticks, uint32_t units_per_second) {
    return ticks / configTICK_RATE_HZ * units_per_second +
           ticks % configTICK_RATE_HZ * units_per_second / configTICK_RATE_HZ;
}

uint32_t mote_freertos_now_ms(void) {
    return (uint32_t)ticks_in_units(uptime_ticks(), 1000);
}

uint64_t mote_freertos_now_us(void) {
    return ticks_in_units(uptime_ticks(), 1000000);
}

TickType_t mote_freertos_ticks_until(uint32_t deadline_ms) {
    uint64_t now_ticks = uptime_ticks();
    uint64_t now_ms = ticks_in_units(now_ticks, 1000);
    int32_t left_ms = (int32_t)(deadline_ms - (uint32_t)now_ms);
    if (left_ms <= 0) return 0;
    uint64_t end_ms = now_ms + (uint32_t)left_ms + EXTRA_MS;
    uint64_t ticks = (end_ms * configTICK_RATE_HZ + 999) / 1000 - now_ticks + EXTRA_TICKS;
    return ticks < portMAX_DELAY ? (TickType_t)ticks : (TickType_t)(portMAX_DELAY - 1);
}

bool mote_freertos_sleep_until(uint32_t deadline_ms) {
    TickType_t left = mote_freertos_ticks_until(deadline_ms);
    TimeOut_t start;
    vTaskSetTimeOutState(&start);
    bool was_woken = TAKE_NOTIFICATION(left) != 0;
    /* In the extra tick a poll would already take the deadline for reached. */
    while (EXTRA_TICKS && mote_freertos_ticks_until(deadline_ms) == 0 && !xTaskCheckForTimeOut(&start, &left)) {
        was_woken |= TAKE_NOTIFICATION(left) != 0;
    }
    return was_woken;
}

void mote_freertos_wake(TaskHandle_t task) {
    NOTIFY(task);
}

void mote_freertos_wake_from_isr(TaskHandle_t task) {
    BaseType_t is_switch_due = pdFALSE;
    NOTIFY_FROM_ISR(task, &is_switch_due);
    portYIELD_FROM_ISR(is_switch_due);
}

#if configUSE_MUTEXES

bool mote_freertos_lock_init(mote_freertos_lock_t *lock) {
#if configSUPPORT_STATIC_ALLOCATION
    lock->mutex = xSemaphoreCreateMutexStatic(&lock->storage);
#else
    lock->mutex = xSemaphoreCreateMutex();
#endif
    return lock->mutex != NULL;
}

void mote_freertos_lock(mote_freertos_lock_t *lock) {
    /* Without INCLUDE_vTaskSuspend, portMAX_DELAY is only a long time. */
    while (xSemaphoreTake(lock->mutex, portMAX_DELAY) != pdTRUE) {}
}

void mote_freertos_unlock(mote_freertos_lock_t *lock) {
    xSemaphoreGive(lock->mutex);
}

#endif
