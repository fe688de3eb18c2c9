/* A mix of the work that embedded programs do. */
#include "table.h"

int main(int argc, char **argv) {
  int repeats = argc > 1 ? parse_count(argv[1]) : 1;
  if (argc > 3 || repeats < 1) fail("usage: bench [REPEATS [WORKLOAD]]");
  uint32_t checksum = FNV_START;
  bool found = false;
  for (size_t index = 0; index < COUNT_OF(workloads); index++) {
    if (argc > 2 && strcmp(argv[2], workloads[index].name)) continue;
    found = true;
    for (int repeat = 0; repeat < repeats; repeat++) checksum = fnv_add(checksum, workloads[index].run(checksum | 1));
  }
  if (!found) fail("bench: there is no workload %s", argv[2]);
  printf("checksum %08lx\n", checksum);
  return 0;
}
