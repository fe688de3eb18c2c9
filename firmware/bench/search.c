/* Recursion, and the jump table of a bytecode interpreter. */
#include "workloads.h"

static OPAQUE uint32_t count_placements(uint32_t open_columns, uint32_t left, uint32_t right) {
  if (!open_columns) return 1;
  uint32_t count = 0;
  for (uint32_t safe = open_columns & ~(left | right); safe; safe &= safe - 1) {
    uint32_t column = safe & -safe;
    count += count_placements(open_columns ^ column, (left | column) << 1, (right | column) >> 1);
  }
  return count;
}

/* Nine queens, with one square of the first row taken away. */
uint32_t queens(uint32_t seed) { return count_placements(0x1ff, 1 << seed % 9, 0); }

enum opcode { PUSH, COPY, ADD, MULTIPLY, HALVE, LOW_BIT, JUMP, JUMP_IF_ZERO, HALT };

/* Follows the Collatz sequence down from `start`, and returns the number of instructions that this took. */
static OPAQUE uint32_t interpret(const int8_t *code, uint32_t start) {
  uint32_t stack[4] = {start}, *top = stack;
  for (uint32_t steps = 0, at = 0;; steps++) {
    switch (code[at++]) {
      case PUSH: *++top = code[at++]; break;
      case COPY: top[1] = top[0], top++; break;
      case ADD: top[-1] += top[0], top--; break;
      case MULTIPLY: top[-1] *= top[0], top--; break;
      case HALVE: *top >>= 1; break;
      case LOW_BIT: *top &= 1; break;
      case JUMP: at = code[at]; break;
      case JUMP_IF_ZERO: at = *top-- ? at + 1 : (uint32_t)code[at]; break;
      default: return steps;
    }
  }
}

uint32_t machine(uint32_t seed) {
  static const int8_t collatz[] = {
      /*  0 */ COPY, PUSH, -1, ADD, JUMP_IF_ZERO, 19,
      /*  6 */ COPY, LOW_BIT, JUMP_IF_ZERO, 16,
      /* 10 */ PUSH, 3, MULTIPLY, PUSH, 1, ADD,
      /* 16 */ HALVE, JUMP, 0,
      /* 19 */ HALT,
  };
  uint32_t steps = 0;
  for (int round = 0; round < 30; round++) steps += interpret(collatz, 1 + next_random(&seed) % 4096);
  return steps;
}
