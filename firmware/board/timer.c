#include "board.h"

enum { WIDE = 1 << 1, INTERRUPTS = 1 << 5, PERIODIC = 1 << 6, ENABLED = 1 << 7 };

void timer_start_periodic(struct timer *timer, uint32_t period_us) {
  timer->control = WIDE | PERIODIC;
  timer->load = period_us;
  timer->control = WIDE | PERIODIC | INTERRUPTS | ENABLED;
}

void timer_stop(struct timer *timer) {
  timer->control = WIDE;
  timer_acknowledge(timer);
}
