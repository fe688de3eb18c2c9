/* Measures the RTOS's overheads with tasks that do nothing else, and prints them as a task set's `overheads`. */
#include "system.h"

#define SET_PENDING ((volatile uint32_t *)0x10041200)

enum { SPARE_INTERRUPT = 63 };

static struct semaphore signal, go;
static uint32_t stamp_cycles;
static volatile uint32_t handler_cycles;

/* Without the cost of reading the time. */
#define CYCLES_OF(statements)                    \
  ({                                             \
    uint32_t start = elapsed_cycles();           \
    statements;                                  \
    elapsed_cycles() - start - stamp_cycles;     \
  })

static inline void raise_interrupt(void) { SET_PENDING[SPARE_INTERRUPT / 32] = 1u << SPARE_INTERRUPT % 32; }

static void note_time(void) { handler_cycles = elapsed_cycles(); }

static void do_nothing(void) {}

static void give_signal(void) { semaphore_give(&signal); }

static void interrupt_on_demand(void *unused) {
  (void)unused;
  semaphore_take(&go);
  for (;;) raise_interrupt();
}

static OPAQUE void spin(uint32_t rounds) {
  while (rounds--) compiler_barrier();
}

/* What a loop loses when it lasts over one tick. Only the tick before it is sure to be out of the way. */
static uint32_t measure_tick(void) {
  const uint32_t rounds = 10000;
  task_delay(1);
  uint32_t undisturbed = CYCLES_OF(spin(rounds));
  for (uint32_t tick = rtos_ticks();;) {
    uint32_t cycles = CYCLES_OF(spin(rounds));
    if (rtos_ticks() != tick) return cycles - undisturbed;
  }
}

static void print_overhead(const char *name, uint32_t cycles) { printf("%s: %luns\n", name, NS_PER_CYCLE * cycles); }

void calibrate(void *unused) {
  (void)unused;
  stamp_cycles = CYCLES_OF();
  uint32_t tick = measure_tick();

  /* All of the rest fits between two ticks. */
  spawn(CONTROL, interrupt_on_demand);
  task_delay(1);
  uint32_t give = CYCLES_OF(semaphore_give(&signal)), take = CYCLES_OF(semaphore_take(&signal));
  /* This one makes a task ready, but does not switch to it. */
  uint32_t scheduler = CYCLES_OF(semaphore_give(&go)) - give;

  uint32_t request = CYCLES_OF(raise_interrupt()); /* it is not enabled yet */
  gic_attach(SPARE_INTERRUPT, 0, do_nothing);
  uint32_t interrupt = CYCLES_OF(raise_interrupt()) - request;
  gic_attach(SPARE_INTERRUPT, 0, note_time);
  uint32_t start = elapsed_cycles();
  raise_interrupt();
  uint32_t entry = handler_cycles - start - stamp_cycles - request;

  /* It blocks, the other task interrupts, and the handler wakes it: two decisions and two switches. */
  gic_attach(SPARE_INTERRUPT, 0, give_signal);
  semaphore_take(&signal);
  uint32_t round_trip = CYCLES_OF(semaphore_take(&signal));

  print_overhead("scheduler", scheduler);
  print_overhead("contextSwitch", (round_trip - take - request - interrupt - give) / 2 - scheduler);
  print_overhead("service", (give + take) / 2);
  print_overhead("interruptEntry", entry);
  print_overhead("interruptExit", interrupt - entry);
  printf("tick: { period: %dus, cost: %luns }\n", TICK_US, NS_PER_CYCLE * tick);
  exit(0);
}
