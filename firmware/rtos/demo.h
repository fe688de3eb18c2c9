/* The scenes print only what follows from the scheduling rules, and never a time. */
#ifndef DEMO_H
#define DEMO_H

#include "board.h"
#include "rtos.h"

/* The scenes themselves run at DIRECTOR. */
enum priority { LOW = 1, MIDDLE, HIGH, DIRECTOR };

void spawn(enum priority priority, task_body *body, void *argument);
/* Waits until every task that was spawned has ended. */
void join_all(void);

/* Only where there is an FPU. */
void show_floats(void);
void show_semaphores(void);
void show_queue(void);
void show_delays(void);
void show_preemption(void);

#endif
