/* Control flow that is hard on a translator. Every case checks its own results. */
#include "cases.h"

static const struct {
  const char *name;
  test_case *run;
  bool only_by_name;
} cases[] = {
    {"tail", tail_calls, false},
    {"table", jump_tables, false},
    {"pointers", function_pointers, false},
    {"interworking", interworking, false},
    {"shared", shared_tails, false},
    {"recursion", deep_recursion, false},
    {"longjmp", long_jumps, false},
    {"store", rewrite_by_store, false},
    {"read", rewrite_by_read, false},
    {"spin", spin, true},
    {"fault", wild_load, true},
};

static const char *running;
static bool failed;

void check(const char *what, uint32_t actual, uint32_t expected) {
  if (actual == expected) {
    printf("%s: %s = %lu\n", running, what, actual);
  } else {
    printf("%s: %s = %lu, WRONG: expected %lu\n", running, what, actual, expected);
    failed = true;
  }
}

int main(int argc, char **argv) {
  if (argc > 2) fail("usage: control [CASE]");
  for (size_t index = 0; index < COUNT_OF(cases); index++) {
    if (argc > 1 ? strcmp(argv[1], cases[index].name) : cases[index].only_by_name) continue;
    running = cases[index].name;
    cases[index].run();
  }
  if (!running) fail("control: there is no case %s", argv[1]);
  return failed;
}
