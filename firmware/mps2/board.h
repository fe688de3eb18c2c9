/* The core, and the devices of mps2-an385 and mps2-an386. */
#ifndef BOARD_H
#define BOARD_H

#include "board/drivers.h"

#define CORE_HZ 25000000

/* Of every attached interrupt. A smaller number is more urgent. */
#define DEVICE_PRIORITY 0x80

void interrupt_attach(int interrupt, interrupt_handler *handler);

/* A CMSDK timer, which counts the core's clock. */
struct timer {
  volatile uint32_t control, value, reload, clear;
};

#define TIMER0 ((struct timer *)0x40000000)
#define TIMER1 ((struct timer *)0x40001000)
enum { TIMER0_INTERRUPT = 8, TIMER1_INTERRUPT = 9 };

static inline void timer_acknowledge(struct timer *timer) { timer->clear = 1; }

#endif
