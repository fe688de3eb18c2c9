#ifndef SYSTEM_H
#define SYSTEM_H

#include "board.h"
#include "rtos.h"

struct accelerator {
  volatile uint32_t block, control, status;
};

struct camera {
  volatile uint32_t first_us, period_us, clear, stripe;
};

#define ACCELERATOR ((struct accelerator *)0x10200000)
#define CAMERA ((struct camera *)0x10201000)

enum { ACCELERATOR_INTERRUPT = 50, CAMERA_INTERRUPT };
enum { ACCELERATOR_START = 1, ACCELERATOR_DONE = 1 };
enum { TICK_US = 1000, CYCLES_PER_US = 100, NS_PER_CYCLE = 1000 / CYCLES_PER_US };
enum priority { CONTROL = 1, JPEG, AUDIO, DIRECTOR };

void spawn(enum priority priority, task_body *body);
/* Since the reset. */
uint32_t elapsed_cycles(void);

/* The first task of each mode. Both end the program. */
void run_phone(void *unused);
void calibrate(void *unused);
extern uint32_t duration_ticks;

#endif
