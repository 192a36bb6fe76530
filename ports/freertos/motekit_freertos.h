/* Time, sleep, wake-up and locking for motekit on FreeRTOS. See docs/freertos.md. */
#ifndef MOTEKIT_FREERTOS_H
#define MOTEKIT_FREERTOS_H

#include <FreeRTOS.h>
#include <semphr.h>
#include <task.h>

#include <stdbool.h>
#include <stdint.h>

/* The task notification that wakes a sleeper. Define another if the firmware uses this one. */
#ifndef MOTE_FREERTOS_NOTIFICATION
#define MOTE_FREERTOS_NOTIFICATION 0
#endif

/* A tick in microseconds, for `resolution_us` in htdl_config_t. */
#define MOTE_FREERTOS_RESOLUTION_US ((999999u + configTICK_RATE_HZ) / configTICK_RATE_HZ)

#ifdef __cplusplus
extern "C" {
#endif

/* The kernel's uptime, at any tick rate and width, and across the tick count's overflow.
 * The milliseconds wrap at 32 bits. Any task. */
uint32_t mote_freertos_now_ms(void);
uint64_t mote_freertos_now_us(void);

/* Ticks until a deadline is reached: rounded up, and one more if a tick is longer than a millisecond.
 * 0 once it is past, and never portMAX_DELAY. Any task. */
TickType_t mote_freertos_ticks_until(uint32_t deadline_ms);

/* Blocks until the deadline or a wake-up, and says whether it was woken. A wake-up that came since
 * the last sleep ends this one at once, so none is lost between a poll and its sleep. A deadline
 * beyond the range of the tick count ends the sleep early. Any task. */
bool mote_freertos_sleep_until(uint32_t deadline_ms);

/* Ends the sleep of `task`. Any task. */
void mote_freertos_wake(TaskHandle_t task);
/* The same from an interrupt handler that may call the kernel. Asks for a task switch if one is due. */
void mote_freertos_wake_from_isr(TaskHandle_t task);

#if configUSE_MUTEXES

/* An instance is for one task at a time. Tasks that share one hold this around each call. */
typedef struct mote_freertos_lock_t {
    SemaphoreHandle_t mutex;
#if configSUPPORT_STATIC_ALLOCATION
    StaticSemaphore_t storage;
#endif
} mote_freertos_lock_t;

/* False when the kernel's heap is full, which cannot happen with static allocation. Init only. */
bool mote_freertos_lock_init(mote_freertos_lock_t *lock);
/* Waits for the lock, and lends the holder its priority meanwhile. Any task. */
void mote_freertos_lock(mote_freertos_lock_t *lock);
void mote_freertos_unlock(mote_freertos_lock_t *lock);

#endif

#ifdef __cplusplus
}
#endif

#endif
