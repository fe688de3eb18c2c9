/* Code that changes after it has become hot. */
#include "cases.h"

uint32_t rewritable_constant(void);
uint32_t rewrite_own_loop(uint32_t count);

static OPAQUE uint8_t *constant_in_code(void) { return (uint8_t *)((uintptr_t)rewritable_constant & ~1u); }

static OPAQUE uint32_t sum_of_calls(void) {
  uint32_t sum = 0;
  for (int round = 0; round < ROUNDS; round++) sum += rewritable_constant();
  return sum;
}

void rewrite_by_store(void) {
  for (uint32_t constant = 1; constant < 256; constant *= 6) {
    *constant_in_code() = constant;
    check("another function", sum_of_calls(), ROUNDS * constant);
  }
  check("the running loop", rewrite_own_loop(512), 255 * 256);
}

/* Each byte of the input goes straight into the instruction. */
void rewrite_by_read(void) {
  *constant_in_code() = 1;
  check("before the input", sum_of_calls(), ROUNDS);
  while (file_read(standard_input, constant_in_code(), 1)) {
    check("after a byte", sum_of_calls(), ROUNDS * *constant_in_code());
  }
}
