/* Calls that go very deep, or that never return. */
#include "cases.h"

#define DEPTH 100000
#define WILD_ADDRESS 0xdead0000

static OPAQUE uint32_t recurse(uint32_t depth) { return depth ? fnv_add(recurse(depth - 1), depth) : FNV_START; }

void deep_recursion(void) {
  uint32_t expected = FNV_START;
  for (uint32_t depth = 1; depth <= DEPTH; depth++) expected = fnv_add(expected, depth);
  check("checksum of 100000 levels", recurse(DEPTH), expected);
}

static jmp_buf recovery;

/* The additions in these chains keep the calls from becoming tail calls. */
static OPAQUE uint32_t jump_inner(uint32_t value) {
  if (value % 2) longjmp(recovery, value);
  return value;
}
static OPAQUE uint32_t jump_middle(uint32_t value) { return jump_inner(value) + 10; }
static OPAQUE uint32_t jump_outer(uint32_t value) { return jump_middle(value) + 100; }

static OPAQUE uint32_t jump_catcher(uint32_t value) {
  uint32_t thrown = setjmp(recovery);
  return thrown ? 3 * thrown : jump_outer(value);
}

void long_jumps(void) {
  uint32_t sum = 0, expected = 0;
  for (uint32_t value = 0; value < ROUNDS; value++) {
    sum += jump_catcher(value);
    expected += value % 2 ? 3 * value : value + 110;
  }
  check("every other call jumps out", sum, expected);
}

OPAQUE void spin(void) {
  printf("spinning\n");
  for (;;) continue;
}

static OPAQUE uint32_t fault_inner(const volatile uint32_t *address) { return *address + 1; }
static OPAQUE uint32_t fault_middle(const volatile uint32_t *address) { return fault_inner(address) + 1; }
static OPAQUE uint32_t fault_outer(const volatile uint32_t *address) { return fault_middle(address) + 1; }

void wild_load(void) {
  printf("loading from %x\n", WILD_ADDRESS);
  fail("control: the load did not fault and gave %lu", fault_outer((uint32_t *)WILD_ADDRESS) - 3);
}
