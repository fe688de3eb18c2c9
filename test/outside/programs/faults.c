/* Faults below frames of several shapes. The argument chooses one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OPAQUE __attribute__((noipa))
#define WILD ((char *)0xdead0000)

OPAQUE int wild_read(void) { return *(volatile char *)WILD; }

OPAQUE int compare(const void *left, const void *right) { return wild_read() + (left < right); }

OPAQUE int large_frame(int index) {
  volatile char buffer[5000];
  buffer[index] = 1;
  return wild_read() + buffer[index];
}

OPAQUE int variable_frame(int length) {
  volatile char buffer[length];
  buffer[0] = 1;
  return large_frame(length) + buffer[0];
}

OPAQUE int variadic(int depth, ...) { return depth ? variadic(depth - 1, 1, 2, 3, 4) + 1 : wild_read() + 1; }

int (*volatile null_function)(void);

OPAQUE int choose(char which) {
  int values[3] = {3, 1, 2};
  switch (which) {
    case 'a': return variable_frame(which) + 1;
    case 'b': return variadic(2) + 2;
    case 'c': qsort(values, 3, sizeof(int), compare); return values[0];
    case 'd': return puts(WILD) + 4;
    case 'e': return null_function() + 5;
    default: return 0;
  }
}

int main(int argc, char **argv) { return choose(argv[argc - 1][0]) + 1; }
