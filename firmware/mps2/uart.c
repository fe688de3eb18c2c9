#include "board.h"

#define DATA (*(volatile uint32_t *)0x40004000)
#define STATE (*(volatile uint32_t *)0x40004004)
#define CONTROL (*(volatile uint32_t *)0x40004008)
#define BAUD_DIVIDER (*(volatile uint32_t *)0x40004010)

enum { TRANSMITTER_FULL = 1 << 0, TRANSMITS = 1 << 0, LEAST_DIVIDER = 16 };

void uart_write(const char *text) {
  BAUD_DIVIDER = LEAST_DIVIDER;
  CONTROL = TRANSMITS;
  for (; *text; text++) {
    while (STATE & TRANSMITTER_FULL) continue;
    DATA = *text;
  }
}
