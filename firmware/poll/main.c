/* Busy waiting, to measure what polling costs the simulator. */
#include "board.h"

#define MAX_MILLISECONDS 100000

#ifdef CORE_HZ
#define TIMER_HZ CORE_HZ
#endif

static volatile uint32_t ticks;

static void count_tick(void) {
  timer_acknowledge(TIMER0);
  ticks++;
}

OPAQUE static void await_ticks(uint32_t count, uint32_t period_us) {
  interrupt_attach(TIMER0_INTERRUPT, count_tick);
  timer_start_periodic(TIMER0, period_us);
#ifndef CORE_HZ
  interrupts_enable();
#endif
  while (ticks < count) continue;
}

/* The timer's period is longer than the wait, so it never interrupts. */
OPAQUE static void poll_timer(uint32_t milliseconds) {
  timer_start_periodic(TIMER0, 1000 * (MAX_MILLISECONDS + 1));
  uint32_t start = TIMER0->value;
  while (start - TIMER0->value < milliseconds * (TIMER_HZ / 1000)) continue;
}

int main(int argc, char **argv) {
  int milliseconds = argc > 2 ? parse_count(argv[2]) : 1000;
  const char *kind = argc > 1 && argc < 4 && milliseconds > 0 && milliseconds <= MAX_MILLISECONDS ? argv[1] : "";
  if (strcmp(kind, "flag") == 0) await_ticks(1, 1000 * milliseconds);
  else if (strcmp(kind, "ticks") == 0) await_ticks(milliseconds, 1000);
  else if (strcmp(kind, "timer") == 0) poll_timer(milliseconds);
  else fail("usage: poll flag|ticks|timer [MILLISECONDS], from 1 to %d", MAX_MILLISECONDS);
  timer_stop(TIMER0);
  uart_printf("polled the %s for %d ms\n", kind, milliseconds);
  return 0;
}
