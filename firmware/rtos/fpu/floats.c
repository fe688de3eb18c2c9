/* Two equal tasks fill the FPU's registers, each in its own rounding mode, while a handler uses the FPU too. */
#include "demo.h"

#define VALUE_COUNT 28
#define ROUNDS 10000
#define SAMPLE_COUNT 40
#define SAMPLE_PERIOD_US 70
#define FPU_CONTEXT_CONTROL (*(volatile uint32_t *)0xe000ef34)

enum { PUSH_IS_PUT_OFF = 1 << 0 };
enum { ROUND_UP = 1 << 22, ROUND_DOWN = 2 << 22 };

static struct worker {
  uint32_t fpscr, checksum;
  volatile bool computing;
  bool saw_the_other;
} workers[] = {{.fpscr = ROUND_UP}, {.fpscr = ROUND_DOWN}};

static float harmonic_sum;
static int sample_count;
static bool saw_lazy_stacking;
static struct semaphore sampled;

static uint32_t bits_of(float value) {
  return (union {
           float value;
           uint32_t bits;
         }){value}.bits;
}

/* Each value passes into the next, so one that is lost or wrongly rounded changes the checksum. */
static OPAQUE uint32_t stir(struct worker *worker, const struct worker *other) {
  float values[VALUE_COUNT];
#pragma GCC unroll 32
  for (int index = 0; index < VALUE_COUNT; index++) values[index] = index + 1;
  for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 32
    for (int index = 0; index < VALUE_COUNT; index++) values[index] += values[(index + 1) % VALUE_COUNT] * 0.001f;
    worker->saw_the_other |= other->computing;
  }
  uint32_t checksum = FNV_START;
#pragma GCC unroll 32
  for (int index = 0; index < VALUE_COUNT; index++) checksum = fnv_add(checksum, bits_of(values[index]));
  return checksum;
}

static void work(void *argument) {
  struct worker *worker = argument;
  __builtin_arm_set_fpscr(worker->fpscr);
  worker->computing = true;
  worker->checksum = stir(worker, &workers[worker == workers]);
  worker->computing = false;
}

/* Rounds to nearest, whichever task it interrupts. */
static OPAQUE void add_sample(void) { harmonic_sum += 1.0f / ++sample_count; }

static void on_sample(void) {
  timer_acknowledge(TIMER0);
  saw_lazy_stacking |= FPU_CONTEXT_CONTROL & PUSH_IS_PUT_OFF;
  add_sample();
  if (sample_count < SAMPLE_COUNT) return;
  timer_stop(TIMER0);
  semaphore_give(&sampled);
}

void show_floats(void) {
  for (size_t index = 0; index < COUNT_OF(workers); index++) spawn(LOW, work, &workers[index]);
  interrupt_attach(TIMER0_INTERRUPT, on_sample);
  timer_start_periodic(TIMER0, SAMPLE_PERIOD_US);
  semaphore_take(&sampled);
  join_all();
  for (size_t index = 0; index < COUNT_OF(workers); index++) {
    const char *company = workers[index].saw_the_other ? "beside the other" : "alone";
    uart_printf("floats: worker %u computed %08lx %s\n", index, workers[index].checksum, company);
  }
  const char *stacking = saw_lazy_stacking ? "lazy" : "eager";
  uart_printf("floats: the handler computed %08lx, with %s stacking\n", bits_of(harmonic_sum), stacking);
}
