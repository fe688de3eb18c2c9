/* What every board offers. Its board.h adds the timers, their interrupts, interrupt_attach and timer_acknowledge. */
#ifndef DRIVERS_H
#define DRIVERS_H

#include "runtime.h"

typedef void interrupt_handler(void);

/* Keeps the compiler from moving ordinary accesses past a device's or another core's signal. */
static inline void compiler_barrier(void) { __asm__ volatile("" ::: "memory"); }

struct timer;

void timer_start_periodic(struct timer *timer, uint32_t period_us);
void timer_stop(struct timer *timer);

void uart_write(const char *text);

/* Prints up to 127 characters. */
#define uart_printf(...)                                \
  do {                                                  \
    char formatted[128];                                \
    snprintf(formatted, sizeof formatted, __VA_ARGS__); \
    uart_write(formatted);                              \
  } while (0)

#endif
