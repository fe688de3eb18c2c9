/* Between the kernel and a port. A port also supplies context.h, with the `struct context` of a task at rest. */
#ifndef PORT_H
#define PORT_H

#include "rtos.h"

/* Masks interrupts, and returns what port_unlock needs. */
uint32_t port_lock(void);
void port_unlock(uint32_t state);
/* Is called under the lock. The switch happens by port_unlock at the latest, or when the current handler ends. */
void port_request_switch(void);
/* The task is to start with interrupts enabled, and to return to `on_return`. */
void port_prepare(struct context *context, task_body *body, void *argument, void *stack_top, void (*on_return)(void));
/* Starts the calls of scheduler_tick, and enables interrupts. */
void port_start(uint32_t tick_hz);
void port_idle(void);

/* The task whose context the core holds. */
extern struct task *running_task;

/* The port calls both with interrupts masked. The second updates and returns running_task. */
void scheduler_tick(void);
struct task *scheduler_choose(void);

#endif
