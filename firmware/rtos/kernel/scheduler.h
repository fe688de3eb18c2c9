/* For the kernel's own services, under the lock. Nothing but port_unlock may follow either. */
#ifndef SCHEDULER_H
#define SCHEDULER_H

#include "port.h"

void scheduler_wait_in(struct task **waiters);
void scheduler_wake_first(struct task **waiters);

#endif
