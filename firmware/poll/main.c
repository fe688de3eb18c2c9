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

OPAQUE static void poll_flag(uint32_t milliseconds) {
  interrupt_attach(TIMER0_INTERRUPT, count_tick);
  timer_start_periodic(TIMER0, 1000);
#ifndef CORE_HZ
  interrupts_enable();
#endif
  while (ticks < milliseconds) continue;
}

/* The timer's period is longer than the wait, so it never interrupts. */
OPAQUE static void poll_timer(uint32_t milliseconds) {
  timer_start_periodic(TIMER0, 1000 * (MAX_MILLISECONDS + 1));
  uint32_t start = TIMER0->value;
  while (start - TIMER0->value < milliseconds * (TIMER_HZ / 1000)) continue;
}

int main(int argc, char **argv) {
  int milliseconds = argc > 2 ? parse_count(argv[2]) : 1000;
  bool is_flag = argc > 1 && strcmp(argv[1], "flag") == 0, is_timer = argc > 1 && strcmp(argv[1], "timer") == 0;
  if (argc > 3 || !(is_flag || is_timer) || milliseconds < 0 || milliseconds > MAX_MILLISECONDS)
    fail("usage: poll flag|timer [MILLISECONDS], up to %d", MAX_MILLISECONDS);
  (is_flag ? poll_flag : poll_timer)(milliseconds);
  timer_stop(TIMER0);
  uart_printf("polled a %s for %d ms\n", argv[1], milliseconds);
  return 0;
}
