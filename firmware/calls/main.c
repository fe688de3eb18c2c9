/* A loop around a trivial function, for timing the switch into an equivalent and back. */
#include "runtime.h"

OPAQUE uint32_t add(uint32_t left, uint32_t right) { return left + right; }

int main(int argc, char **argv) {
  int calls = argc == 2 ? parse_count(argv[1]) : 1000;
  if (argc > 2 || calls < 1) fail("usage: calls [COUNT]");
  uint32_t sum = 0;
  for (; calls; calls--) sum = add(sum, calls);
  printf("sum %lu\n", sum);
  return 0;
}
