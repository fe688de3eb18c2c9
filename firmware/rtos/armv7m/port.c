/* The port to the Cortex-M3 and M4 on the MPS2 boards. Tasks run privileged, on the process stack. */
#include "port.h"
#include "board.h"

#define INTERRUPT_CONTROL (*(volatile uint32_t *)0xe000ed04)
#define PENDSV_PRIORITY (*(volatile uint8_t *)0xe000ed22)
#define SYSTICK_PRIORITY (*(volatile uint8_t *)0xe000ed23)
#define SYSTICK ((struct systick *)0xe000e010)
#define RETURN_TO_PROCESS_STACK 0xfffffffd

enum { SET_PENDSV = 1 << 28, THUMB_STATE = 1 << 24, LEAST_URGENT = 0xff };
enum { ENABLED = 1 << 0, INTERRUPTS = 1 << 1, CORE_CLOCK = 1 << 2 };

struct systick {
  volatile uint32_t control, reload, value;
};

/* What the core pushes for a task that has not used the FPU. */
struct frame {
  uint32_t r0, r1, r2, r3, r12, lr, pc, xpsr;
};

static uint64_t handler_stack[128];

uint32_t port_lock(void) {
  uint32_t state;
  __asm__ volatile("mrs %0, basepri; msr basepri_max, %1; isb" : "=&r"(state) : "r"(DEVICE_PRIORITY) : "memory");
  return state;
}

/* The barriers let a pending switch happen before the caller goes on. */
void port_unlock(uint32_t state) { __asm__ volatile("dsb; msr basepri, %0; isb" : : "r"(state) : "memory"); }

void port_request_switch(void) { INTERRUPT_CONTROL = SET_PENDSV; }

void port_prepare(struct context *context, task_body *body, void *argument, void *stack_top, void (*on_return)(void)) {
  struct frame *frame = (struct frame *)stack_top - 1;
  frame->r0 = (uintptr_t)argument;
  frame->lr = (uintptr_t)on_return;
  frame->pc = (uintptr_t)body & ~1u;
  frame->xpsr = THUMB_STATE;
  context->sp = (uintptr_t)frame;
  context->exception_return = RETURN_TO_PROCESS_STACK;
}

void systick_entry(void) {
  uint32_t state = port_lock();
  scheduler_tick();
  port_unlock(state);
}

/* See svc_entry. */
static void split_stacks(void *handler_stack_top) {
  register void *r0 __asm__("r0") = handler_stack_top;
  __asm__ volatile("svc 0" : : "r"(r0) : "memory");
}

void port_start(uint32_t tick_hz) {
  split_stacks(handler_stack + COUNT_OF(handler_stack));
  /* So a switch waits for every other handler to end. */
  PENDSV_PRIORITY = SYSTICK_PRIORITY = LEAST_URGENT;
  SYSTICK->reload = CORE_HZ / tick_hz - 1;
  SYSTICK->value = 0;
  SYSTICK->control = ENABLED | INTERRUPTS | CORE_CLOCK;
}

void port_idle(void) { __asm__ volatile("wfi"); }
