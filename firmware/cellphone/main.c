/* A cellphone on the RTOS: an audio decoder, a JPEG encoder and a user interface. */
#include "host.h"
#include "system.h"

/* The low word of the cycle count lasts that long. */
#define MAX_DURATION_MS 40000

uint32_t duration_ticks;

void spawn(enum priority priority, task_body *body) {
  static struct {
    struct task task;
    uint8_t stack[2048];
  } slots[DIRECTOR + 1];
  task_create(&slots[priority].task, priority, body, NULL, slots[priority].stack, sizeof slots->stack);
}

OPAQUE uint32_t elapsed_cycles(void) {
  uintptr_t words[2];
  call_host(SYS_ELAPSED, words);
  return words[0];
}

int main(int argc, char **argv) {
  bool calibrates = argc == 2 && !strcmp(argv[1], "calibrate");
  int duration_ms = argc == 2 && !calibrates ? parse_count(argv[1]) : 1430;
  if (argc > 2 || duration_ms < 1 || duration_ms > MAX_DURATION_MS) {
    fail("usage: cellphone [MILLISECONDS | calibrate], for at most %d ms", MAX_DURATION_MS);
  }
  if (call_host(SYS_TICKFREQ, NULL) != 1000000 * CYCLES_PER_US) fail("cellphone: the clock must be 100 MHz");
  duration_ticks = duration_ms * 1000 / TICK_US;
  spawn(DIRECTOR, calibrates ? calibrate : run_phone);
  rtos_start(TIMER_HZ / TICK_US);
}
