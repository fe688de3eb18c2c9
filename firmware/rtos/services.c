/* The scenes in which tasks switch because they wait. */
#include "demo.h"

static struct semaphore gate;

static void pass_gate(void *name) {
  uart_printf("semaphore: %s waits\n", (char *)name);
  semaphore_take(&gate);
  uart_printf("semaphore: %s passes\n", (char *)name);
}

static void keep_gate(void *unused) {
  (void)unused;
  spawn(MIDDLE, pass_gate, "middle");
  spawn(HIGH, pass_gate, "high");
  for (int count = 0; count < 2; count++) {
    uart_printf("semaphore: low gives\n");
    semaphore_give(&gate);
  }
}

void show_semaphores(void) {
  spawn(LOW, keep_gate, NULL);
  join_all();
}

#define ITEM_COUNT 5

static int slots[3];
static struct queue squares = QUEUE_IN(slots);

static void produce(void *unused) {
  (void)unused;
  for (int number = 1; number <= ITEM_COUNT; number++) {
    queue_send(&squares, &(int){number * number});
    uart_printf("queue: sent %d\n", number * number);
  }
}

static void consume(void *unused) {
  (void)unused;
  for (int count = 0, square; count < ITEM_COUNT; count++) {
    queue_receive(&squares, &square);
    uart_printf("queue: received %d\n", square);
  }
}

void show_queue(void) {
  spawn(HIGH, produce, NULL);
  spawn(LOW, consume, NULL);
  join_all();
}

static uint32_t first_tick;

static void wake_twice(void *period) {
  for (uint32_t count = 1; count <= 2; count++) {
    uint32_t ticks = count * (uintptr_t)period;
    task_delay_until(first_tick + ticks);
    uart_printf("delay: %lu ticks have %s\n", ticks, rtos_ticks() - first_tick >= ticks ? "passed" : "not passed");
  }
}

void show_delays(void) {
  first_tick = rtos_ticks();
  spawn(HIGH, wake_twice, (void *)10);
  spawn(MIDDLE, wake_twice, (void *)4);
  spawn(LOW, wake_twice, (void *)7);
  join_all();
}
