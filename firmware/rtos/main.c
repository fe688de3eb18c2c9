/* A demonstration of the RTOS, in scenes. */
#include "demo.h"

#define TICK_HZ 1000

static struct actor {
  struct task task;
  task_body *body;
  void *argument;
  uint8_t stack[2048];
} actors[16], director;

static size_t spawned_count, joined_count;
static struct semaphore ended;

static void act(void *argument) {
  struct actor *actor = argument;
  actor->body(actor->argument);
  semaphore_give(&ended);
}

void spawn(enum priority priority, task_body *body, void *argument) {
  if (spawned_count == COUNT_OF(actors)) fail("rtos: too many tasks");
  struct actor *actor = &actors[spawned_count++];
  actor->body = body;
  actor->argument = argument;
  task_create(&actor->task, priority, act, actor, actor->stack, sizeof actor->stack);
}

void join_all(void) {
  for (; joined_count < spawned_count; joined_count++) semaphore_take(&ended);
}

static void direct(void *unused) {
  (void)unused;
#ifdef __ARM_FP
  show_floats();
#endif
  show_semaphores();
  show_queue();
  show_delays();
  show_preemption();
  uart_printf("done\n");
  exit(0);
}

int main(void) {
  task_create(&director.task, DIRECTOR, direct, NULL, director.stack, sizeof director.stack);
  rtos_start(TICK_HZ);
}
