/* Ways to get from one piece of code to another. The assembly parts are in branches.S. */
#include "cases.h"

#ifdef __ARM_ARCH_ISA_ARM
#define IN_ARM __attribute__((target("arm")))
#else
#define IN_ARM
#endif
#define IN_THUMB __attribute__((target("thumb")))

uint32_t arm_countdown(uint32_t count, uint32_t sum);
uint32_t branch_table(uint32_t index);
uint32_t arm_then_thumb(uint32_t value);
uint32_t add_magnitudes(int32_t left, int32_t right), subtract_magnitudes(int32_t left, int32_t right);
uint32_t add_negated(int32_t left, int32_t right);
uint32_t thumb_double(uint32_t value), thumb_triple(uint32_t value);

/* gcc makes tail calls in ARM state only. */
static OPAQUE bool is_odd(uint32_t number);
static OPAQUE bool is_even(uint32_t number) { return number == 0 ? true : is_odd(number - 1); }
static OPAQUE bool is_odd(uint32_t number) { return number == 0 ? false : is_even(number - 1); }

void tail_calls(void) {
  check("is_even(5000)", is_even(5000), true);
  check("is_even(5001)", is_even(5001), false);
  check("sum to 60000", arm_countdown(60000, 0), 30000u * 60001);
}

#define OPERATIONS(index, value)  \
  switch (index) {                \
    case 0: return value + 7;     \
    case 1: return value * 3;     \
    case 2: return value << 4;    \
    case 3: return value >> 1;    \
    case 4: return value ^ 0xff;  \
    case 5: return value - 1;     \
    case 7: return value * value; \
    default: return 1;            \
  }

static OPAQUE uint32_t fast_switch(uint32_t index, uint32_t value) { OPERATIONS(index, value) }

/* In Thumb state this calls a helper, which returns past the table that follows the call. */
static OPAQUE __attribute__((optimize("Os"))) uint32_t small_switch(uint32_t index, uint32_t value) {
  OPERATIONS(index, value)
}

void jump_tables(void) {
  uint32_t fast = 0, small = 0, branches = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (uint32_t index = 0; index < 9; index++) {
      fast += (index + 1) * fast_switch(index, 10);
      small += (index + 1) * small_switch(index, 10);
      branches += (index + 1) * branch_table(index);
    }
  }
  uint32_t expected = ROUNDS * (17 + 2 * 30 + 3 * 160 + 4 * 5 + 5 * 245 + 6 * 9 + 7 + 8 * 100 + 9);
  check("table of addresses", fast, expected);
  check("table of distances", small, expected);
  check("table of branches", branches, ROUNDS * (7 + 2 * 6 + 3 * 4));
}

static OPAQUE uint32_t increment(uint32_t value) { return value + 1; }
static OPAQUE IN_ARM uint32_t arm_square(uint32_t value) { return value * value; }
static OPAQUE IN_THUMB uint32_t thumb_halve(uint32_t value) { return value / 2; }
static OPAQUE uint32_t apply(uint32_t (*function)(uint32_t), uint32_t value) { return function(value); }

void function_pointers(void) {
  static uint32_t (*const functions[])(uint32_t) = {increment, arm_square, thumb_halve};
  uint32_t sum = 0, expected = 0;
  for (uint32_t value = 0; value < ROUNDS; value++) {
    for (uint32_t index = 0; index < COUNT_OF(functions); index++) sum += (index + 1) * apply(functions[index], value);
    expected += value + 1 + 2 * value * value + 3 * (value / 2);
  }
  check("three targets of one call", sum, expected);
}

static OPAQUE IN_THUMB uint32_t thumb_level(uint32_t depth);
static OPAQUE IN_ARM uint32_t arm_level(uint32_t depth) { return depth ? thumb_level(depth - 1) + 1 : 0; }
static OPAQUE IN_THUMB uint32_t thumb_level(uint32_t depth) { return depth ? arm_level(depth - 1) + 100 : 0; }

void interworking(void) {
  uint32_t nested = 0, within = 0;
  for (uint32_t value = 0; value < ROUNDS; value++) {
    nested += arm_level(7);
    within += arm_then_thumb(value);
  }
  check("nested calls", nested, ROUNDS * 304);
  check("within a function", within, ROUNDS * (ROUNDS + 1) + ROUNDS * 3);
}

void shared_tails(void) {
  uint32_t entered = 0, fallen = 0, thumb = 0, sum_of_values = ROUNDS * (ROUNDS - 1) / 2;
  for (int32_t value = 0; value < ROUNDS; value++) {
    entered += add_magnitudes(-value, 5) + 2 * subtract_magnitudes(value, -2);
    fallen += add_negated(value, value);
    thumb += thumb_double(value) + 2 * thumb_triple(value);
  }
  check("branch into another function", entered, 3 * sum_of_values + ROUNDS);
  check("fall into the next function", fallen, 2 * sum_of_values);
  check("another function's epilogue", thumb, 8 * sum_of_values);
}
