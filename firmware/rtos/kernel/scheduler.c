#include "scheduler.h"

struct task *running_task;

static struct task idle_task;
/* In falling order of priority. It includes the running task. */
static struct task *ready_tasks = &idle_task;
/* In order of waking. */
static struct task *delayed_tasks;
static volatile uint32_t tick_count;

/* Behind its equals. */
static void insert_by_priority(struct task **link, struct task *task) {
  while (*link && (*link)->priority >= task->priority) link = &(*link)->next;
  task->next = *link;
  *link = task;
}

static struct task *remove_task(struct task **link, struct task *task) {
  while (*link != task) link = &(*link)->next;
  *link = task->next;
  return task;
}

static void switch_if_outranked(void) {
  if (running_task && running_task != ready_tasks) port_request_switch();
}

/* Stays right when the count wraps round. */
static int32_t ticks_until(uint32_t tick) { return tick - tick_count; }

struct task *scheduler_choose(void) { return running_task = ready_tasks; }

void scheduler_wait_in(struct task **waiters) {
  insert_by_priority(waiters, remove_task(&ready_tasks, running_task));
  port_request_switch();
}

void scheduler_wake_first(struct task **waiters) {
  insert_by_priority(&ready_tasks, remove_task(waiters, *waiters));
  switch_if_outranked();
}

void scheduler_tick(void) {
  tick_count++;
  /* The slice ends first, or a task that wakes on every tick would keep those below it from taking turns. */
  insert_by_priority(&ready_tasks, remove_task(&ready_tasks, ready_tasks));
  while (delayed_tasks && ticks_until(delayed_tasks->wake_tick) <= 0) scheduler_wake_first(&delayed_tasks);
  switch_if_outranked();
}

uint32_t rtos_ticks(void) { return tick_count; }

void task_delay_until(uint32_t tick) {
  uint32_t state = port_lock();
  if (ticks_until(tick) > 0) {
    struct task *task = remove_task(&ready_tasks, running_task), **link = &delayed_tasks;
    while (*link && ticks_until((*link)->wake_tick) <= ticks_until(tick)) link = &(*link)->next;
    task->wake_tick = tick;
    task->next = *link;
    *link = task;
    port_request_switch();
  }
  port_unlock(state);
}

void task_delay(uint32_t ticks) { task_delay_until(tick_count + ticks); }

static void end_task(void) {
  uint32_t state = port_lock();
  remove_task(&ready_tasks, running_task);
  port_request_switch();
  port_unlock(state);
}

void task_create(struct task *task, int priority, task_body *body, void *argument, void *stack, size_t stack_bytes) {
  task->priority = priority;
  port_prepare(&task->context, body, argument, (void *)(((uintptr_t)stack + stack_bytes) & ~7u), end_task);
  uint32_t state = port_lock();
  insert_by_priority(&ready_tasks, task);
  switch_if_outranked();
  port_unlock(state);
}

void rtos_start(uint32_t tick_hz) {
  running_task = &idle_task;
  port_start(tick_hz);
  uint32_t state = port_lock();
  switch_if_outranked();
  port_unlock(state);
  for (;;) port_idle();
}
