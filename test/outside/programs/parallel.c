/* Three processors at random work: private sums, a lock in shared memory, DMA out of private memory, files and input. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SHARED ((volatile uint32_t *)0x30000000)
#define UART ((volatile uint32_t *)0x40000000)
#define DMA ((volatile uint32_t *)0x40001000)
enum { LOCK, TOTAL, COPIED = 16, TEXT = 64 };

static uint32_t table[256];

static uint32_t swap(volatile uint32_t *word, uint32_t value) {
#ifdef __ARM_FEATURE_LDREX
  return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST);
#else
  uint32_t old;
  __asm__ volatile("swp %0, %1, [%2]" : "=&r"(old) : "r"(value), "r"(word) : "memory");
  return old;
#endif
}

int main(int argc, char **argv) {
  uint32_t place = atoi(argv[1]), state = 2 * place + 1;
  FILE *self = fopen("text", "rb");
  for (int round = 0; round < 40; round++) {
    for (uint32_t laps = (state >> 8) % 20000; laps; laps--) table[laps & 255] += state = state * 69069 + table[state >> 24];
    while (swap(&SHARED[LOCK], 1)) continue;
    SHARED[TOTAL] = SHARED[TOTAL] * 31 + state + SHARED[COPIED + round % 16] + SHARED[TEXT];
    SHARED[LOCK] = 0;
    if (place == 1) {
      __asm__ volatile("" ::: "memory");
      while (DMA[3] & 1) continue;
      DMA[0] = (uint32_t)table, DMA[1] = (uint32_t)&SHARED[COPIED], DMA[2] = 16, DMA[3] = 1 | 3 << 8;
    }
    if (place == 2) read(fileno(self), (void *)&SHARED[TEXT], 4);
    if (place == 2 && round < 4) {
      while (UART[6] & 1 << 4) continue;
      UART[0] = UART[0] ^ ' ';
    }
    if (round % 8 == 7) printf("%lu: %08lx\n", place, SHARED[TOTAL]), fflush(stdout);
  }
  return 0;
}
