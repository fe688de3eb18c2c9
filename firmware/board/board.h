/* The core, and the devices of realview-eb. Programs start in System mode with interrupts masked. */
#ifndef BOARD_H
#define BOARD_H

#include "drivers.h"

/* Within its processor. */
int core_number(void);
/* Cores other than 0 run this in place of main, if the program has it, and then sleep for ever. */
void secondary_main(void);

void interrupts_enable(void);
/* Returns what interrupts_restore needs. */
uint32_t interrupts_disable(void);
void interrupts_restore(uint32_t state);
/* Also wakes while interrupts are masked. */
void wait_for_interrupt(void);

/* Tests with interrupts masked, so that one cannot slip in between the test and the sleep. Leaves them enabled. */
#define SLEEP_UNTIL(condition)                                       \
  do {                                                               \
    for (interrupts_disable(); !(condition); interrupts_disable()) { \
      wait_for_interrupt();                                          \
      interrupts_enable();                                           \
    }                                                                \
    interrupts_enable();                                             \
  } while (0)

/* Routes an input to `core`, which must be the caller, as the GIC numbers it. Handlers do not nest. */
void gic_attach(int interrupt, int core, interrupt_handler *handler);
/* For a program on one core. */
#define interrupt_attach(interrupt, handler) gic_attach(interrupt, 0, handler)
/* Serves the most urgent pending interrupt. */
void gic_dispatch(void);

/* The first timer of an SP804. */
struct timer {
  volatile uint32_t load, value, control, clear;
};

#define TIMER_HZ 1000000
#define TIMER0 ((struct timer *)0x10011000)
#define TIMER1 ((struct timer *)0x10012000)
enum { TIMER0_INTERRUPT = 36, TIMER1_INTERRUPT = 37 };

static inline void timer_acknowledge(struct timer *timer) { timer->clear = 1; }

#endif
