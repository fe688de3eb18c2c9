/* Two equal tasks compute and never wait. A periodic task and one that an interrupt wakes look at them meanwhile. */
#include "compute.h"
#include "demo.h"

#define ROUNDS 6
#define PRIME_LIMIT 15000
#define NOISE_WORDS 2000
#define LOOK_COUNT 20
#define ALARM_PERIOD_US 1700

static struct worker {
  uint32_t checksum;
  int primes;
  volatile bool computing;
  uint8_t scratch[PRIME_LIMIT];
} workers[2];

/* The most workers that an observer found in the middle of a call. Two can only be there through time slices. */
static int seen_after_delay, seen_after_alarm;
static struct semaphore alarms;
static int alarm_count;

static void work(void *argument) {
  struct worker *worker = argument;
  for (int round = 0; round < ROUNDS; round++) {
    worker->computing = true;
    worker->primes += count_primes(worker->scratch, PRIME_LIMIT - 100 * round - 1000 * (worker - workers));
    worker->checksum = crc_of_noise(worker->checksum + worker->primes, NOISE_WORDS);
    worker->computing = false;
  }
}

static void look(int *most) {
  int count = workers[0].computing + workers[1].computing;
  if (count > *most) *most = count;
}

static void look_after_delays(void *most) {
  for (int count = 0; count < LOOK_COUNT; count++) {
    task_delay(3);
    look(most);
  }
}

static void on_alarm(void) {
  timer_acknowledge(TIMER1);
  if (++alarm_count == LOOK_COUNT) timer_stop(TIMER1);
  semaphore_give(&alarms);
}

static void look_after_alarms(void *most) {
  interrupt_attach(TIMER1_INTERRUPT, on_alarm);
  timer_start_periodic(TIMER1, ALARM_PERIOD_US);
  for (int count = 0; count < LOOK_COUNT; count++) {
    semaphore_take(&alarms);
    look(most);
  }
}

void show_preemption(void) {
  for (size_t index = 0; index < COUNT_OF(workers); index++) spawn(LOW, work, &workers[index]);
  spawn(MIDDLE, look_after_delays, &seen_after_delay);
  spawn(HIGH, look_after_alarms, &seen_after_alarm);
  join_all();
  for (size_t index = 0; index < COUNT_OF(workers); index++) {
    uart_printf("worker %u: %d primes, checksum %08lx\n", index, workers[index].primes, workers[index].checksum);
  }
  uart_printf("preemption: the periodic task found %d workers computing\n", seen_after_delay);
  uart_printf("preemption: the task woken by %d interrupts found %d\n", alarm_count, seen_after_alarm);
}
