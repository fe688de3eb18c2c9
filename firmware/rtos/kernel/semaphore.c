#include "scheduler.h"

void semaphore_take(struct semaphore *semaphore) {
  uint32_t state = port_lock();
  if (semaphore->count) semaphore->count--;
  else scheduler_wait_in(&semaphore->waiters);
  port_unlock(state);
}

/* A waiter gets the unit directly, so no other task can take it first. */
void semaphore_give(struct semaphore *semaphore) {
  uint32_t state = port_lock();
  if (semaphore->waiters) scheduler_wake_first(&semaphore->waiters);
  else semaphore->count++;
  port_unlock(state);
}
