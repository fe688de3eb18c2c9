/* A preemptive RTOS for one core. The most urgent ready task runs; equals take turns, a tick at a time. */
#ifndef RTOS_H
#define RTOS_H

#include "context.h"
#include "runtime.h"

typedef void task_body(void *argument);

struct task {
  struct context context; /* first, for the port's assembly */
  struct task *next;      /* in the one list that holds it: ready, delayed or a semaphore's */
  int priority;
  uint32_t wake_tick;
};

/* A larger priority is more urgent, and 0 is the idle task's. A task ends when its body returns. */
void task_create(struct task *task, int priority, task_body *body, void *argument, void *stack, size_t stack_bytes);
/* The caller becomes the idle task. */
_Noreturn void rtos_start(uint32_t tick_hz);

uint32_t rtos_ticks(void);
void task_delay(uint32_t ticks);
/* Returns at once if that tick has come. */
void task_delay_until(uint32_t tick);

/* Starts as `{.count = N}`. The most urgent waiter is served first. */
struct semaphore {
  uint32_t count;
  struct task *waiters;
};

void semaphore_take(struct semaphore *semaphore);
/* The only call that an interrupt handler may make, besides rtos_ticks. */
void semaphore_give(struct semaphore *semaphore);

struct queue {
  uint8_t *items;
  size_t item_bytes, size_bytes, read_offset, write_offset;
  struct semaphore filled, vacant;
};

/* The initial value of a queue that keeps its items in `array`. */
#define QUEUE_IN(array) \
  {.items = (uint8_t *)(array), .item_bytes = sizeof *(array), .size_bytes = sizeof(array), .vacant.count = COUNT_OF(array)}

/* Both copy the item, and wait while the queue is full or empty. */
void queue_send(struct queue *queue, const void *item);
void queue_receive(struct queue *queue, void *item);

#endif
