/* Functions that cannot be equivalents, and calls that gcc leaves out of the image. */
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KEPT __attribute__((noipa))

int table[TABLE_WORDS];
static jmp_buf landing;

KEPT int assembly(int value) {
  __asm__("add %0, %0, #1" : "+r"(value));
  return value;
}
KEPT int calls_assembly(int value) { return 2 * assembly(value); }
KEPT int jumps(int value) { return setjmp(landing) + value; }
KEPT int device(int value) { return value < 0 ? *(volatile int *)0xe000e010 : value; }
KEPT int first_twin(void) {
  static int calls;
  return ++calls;
}
KEPT int second_twin(void) {
  static int calls;
  return --calls;
}
KEPT int uses_table(int value) { return table[value]++; }

KEPT int folded(int value, const char *word) {
  char text[16];
  float real = value;
  int bits;
  memcpy(&bits, &real, sizeof bits);
  sprintf(text, "abc");
  printf("plain\n");
  printf("%s\n", word);
  printf("%c", text[value % 3]);
  printf("!");
  fprintf(stdout, " more\n");
  return abs(-value) + (int)fabs(-2.0 * value) + (bits >> 20) + strncmp("a", "b", 0);
}

/* gcc drops the last store. */
KEPT int release(int *block) {
  int value = block[2];
  block[2] = 0;
  free(block);
  return value;
}

/* gcc makes a copy of it for the constant argument. */
static __attribute__((noinline)) int cloned(int value, int factor) { return value * factor + table[0]; }

int main(void) {
  int total = 0;
  for (int n = 0; n < 5; n++) {
    total += calls_assembly(n) + jumps(n) + device(n) + first_twin() * 3 + second_twin() + uses_table(n & 1);
    int *block = malloc(16);
    block[2] = n + 1;
    total += release(block) + folded(n, "word") + cloned(n, 77);
  }
  return total & 63;
}
