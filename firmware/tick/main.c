/* The work of `bench` under a timer interrupt, to measure what interrupts cost the simulator. */
#include "bench/table.h"
#include "board.h"

#define MAX_HZ 100000

static volatile uint32_t ticks;

static void count_tick(void) {
  timer_acknowledge(TIMER0);
  ticks++;
}

int main(int argc, char **argv) {
  int hz = argc > 1 ? parse_count(argv[1]) : 10000, repeats = argc > 2 ? parse_count(argv[2]) : 1;
  if (argc > 3 || hz < 0 || hz > MAX_HZ || repeats < 1) fail("usage: tick [HZ [REPEATS]], with HZ up to %d", MAX_HZ);
  if (hz) {
    gic_attach(TIMER0_INTERRUPT, 0, count_tick);
    timer_start_periodic(TIMER0, TIMER_HZ / hz);
    interrupts_enable();
  }
  uint32_t checksum = FNV_START;
  for (size_t index = 0; index < COUNT_OF(workloads); index++) {
    for (int repeat = 0; repeat < repeats; repeat++) checksum = fnv_add(checksum, workloads[index].run(checksum | 1));
  }
  timer_stop(TIMER0);
  uart_printf("checksum %08lx\n%lu ticks\n", checksum, ticks);
  return 0;
}
