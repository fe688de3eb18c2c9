/* The port to the ARM7TDMI on realview-eb. Tasks run in System mode. */
#include "port.h"
#include "board.h"

enum { SYSTEM_MODE = 0x1f, THUMB_STATE = 0x20, FIQ_MASKED = 0x40 };

uint32_t port_lock(void) { return interrupts_disable(); }

void port_unlock(uint32_t state) { interrupts_restore(state); }

void port_prepare(struct context *context, task_body *body, void *argument, void *stack_top, void (*on_return)(void)) {
  uintptr_t entry = (uintptr_t)body;
  context->r[0] = (uintptr_t)argument;
  context->sp = (uintptr_t)stack_top;
  context->lr = (uintptr_t)on_return;
  context->pc = entry & ~1u;
  context->cpsr = SYSTEM_MODE | FIQ_MASKED | (entry & 1 ? THUMB_STATE : 0);
}

static void on_tick(void) {
  timer_acknowledge(TIMER0);
  scheduler_tick();
}

void port_start(uint32_t tick_hz) {
  gic_attach(TIMER0_INTERRUPT, 0, on_tick);
  timer_start_periodic(TIMER0, TIMER_HZ / tick_hz);
  interrupts_enable();
}

void port_idle(void) { wait_for_interrupt(); }
