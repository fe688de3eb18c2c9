// The work of glue/kernel-bench.ts on SystemC threads. `waits PROCESSES WAITS_EACH` prints its seconds.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <systemc>

int sc_main(int, char **argv) {
  int processes = std::atoi(argv[1]), waits = std::atoi(argv[2]);
  for (int index = 0; index < processes; index++) {
    sc_core::sc_spawn([=] {
      sc_core::sc_time delay(10000 + 7 * index, sc_core::SC_PS);
      for (int count = 0; count < waits; count++) sc_core::wait(delay);
    });
  }
  auto start = std::chrono::steady_clock::now();
  sc_core::sc_start();
  std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return 0;
}
