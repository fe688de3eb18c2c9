/* For a debugger to look at. The test finds lines by their comments. */
#include <stdio.h>

#define OPAQUE __attribute__((noinline))

volatile unsigned rounds, forever = 1, spins;
volatile float scale = 1.5f;

OPAQUE unsigned square(unsigned value) { return value * value; }

OPAQUE unsigned mix(unsigned index) {
  volatile unsigned result = square(index); /* first line of mix */
  result += 7;                              /* second line of mix */
  return result;
}

OPAQUE unsigned round_of(unsigned count) {
  unsigned sum = 0;
  for (unsigned index = 0; index < count; index++) sum += mix(index + 3);
  return sum;
}

OPAQUE float scaled(float value) { return value * scale; }

OPAQUE void spin(void) {
  puts("spinning");
  fflush(stdout);
  while (forever) spins = spins * 5 + 1;
}

int main(void) {
  unsigned sum = 0;
  for (int round = 0; round < 3; round++) {
    sum += round_of(100000);
    rounds = rounds + 1; /* end of a round */
  }
  scale = scaled(2.5f);
  spin();
  printf("%u\n", sum);
  return 3;
}
