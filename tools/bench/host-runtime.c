/* What firmware/bench needs of our runtime beyond the host's C library. */
#include <stdio.h>
#include <stdlib.h>

int parse_count(const char *text) { return atoi(text); }

void fail(const char *format, ...) {
  fprintf(stderr, "%s\n", format);
  exit(1);
}
