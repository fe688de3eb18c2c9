#include "board.h"

#define INTERRUPT_COUNT 32
#define FIRST_INTERRUPT_EXCEPTION 16
#define SET_ENABLE (*(volatile uint32_t *)0xe000e100)
#define PRIORITIES ((volatile uint8_t *)0xe000e400)

static interrupt_handler *handlers[INTERRUPT_COUNT];

static void dispatch(void) {
  uint32_t exception;
  __asm__("mrs %0, ipsr" : "=r"(exception));
  handlers[exception - FIRST_INTERRUPT_EXCEPTION]();
}

/* Continues the runtime's vector table. */
__attribute__((section(".vectors.devices"), used)) static interrupt_handler *const device_vectors[] = {
    [0 ... INTERRUPT_COUNT - 1] = dispatch};

void interrupt_attach(int interrupt, interrupt_handler *handler) {
  handlers[interrupt] = handler;
  compiler_barrier();
  PRIORITIES[interrupt] = DEVICE_PRIORITY;
  SET_ENABLE = 1u << interrupt;
}
