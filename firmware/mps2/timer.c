#include "board.h"

enum { ENABLED = 1 << 0, INTERRUPTS = 1 << 3 };

void timer_start_periodic(struct timer *timer, uint32_t period_us) {
  timer->control = 0;
  timer->value = timer->reload = period_us * (CORE_HZ / 1000000) - 1;
  timer->control = ENABLED | INTERRUPTS;
}

void timer_stop(struct timer *timer) {
  timer->control = 0;
  timer_acknowledge(timer);
}
