#include "board.h"

#define DATA (*(volatile uint32_t *)0x10009000)
#define FLAGS (*(volatile uint32_t *)0x10009018)
#define CONTROL (*(volatile uint32_t *)0x10009030)

enum { TRANSMITTER_FULL = 1 << 5 };
enum { ENABLED = 1 << 0, TRANSMITS = 1 << 8, RECEIVES = 1 << 9 };

void uart_write(const char *text) {
  CONTROL = ENABLED | TRANSMITS | RECEIVES;
  for (; *text; text++) {
    while (FLAGS & TRANSMITTER_FULL) continue;
    DATA = *text;
  }
}
