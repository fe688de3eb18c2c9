#include "board.h"

#define INTERRUPT_COUNT 96

struct cpu_interface {
  volatile uint32_t control, priority_mask, binary_point, acknowledge, end_of_interrupt;
};

#define CPU_INTERFACE ((struct cpu_interface *)0x10040000)
#define DISTRIBUTOR_CONTROL (*(volatile uint32_t *)0x10041000)
#define SET_ENABLE ((volatile uint32_t *)0x10041100)
#define TARGETS ((volatile uint8_t *)0x10041800)

static interrupt_handler *handlers[INTERRUPT_COUNT];

/* No register is read and written back, so processors that share the distributor need no lock. */
void gic_attach(int interrupt, int core, interrupt_handler *handler) {
  handlers[interrupt] = handler;
  compiler_barrier();
  TARGETS[interrupt] = 1 << core;
  SET_ENABLE[interrupt / 32] = 1u << interrupt % 32;
  DISTRIBUTOR_CONTROL = 1;
  CPU_INTERFACE->priority_mask = 0xf0;
  CPU_INTERFACE->control = 1;
}

void gic_dispatch(void) {
  uint32_t acknowledged = CPU_INTERFACE->acknowledge, interrupt = acknowledged & 0x3ff;
  if (interrupt >= INTERRUPT_COUNT) return; /* spurious */
  handlers[interrupt]();
  CPU_INTERFACE->end_of_interrupt = acknowledged;
}
