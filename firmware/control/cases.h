#ifndef CASES_H
#define CASES_H

#include "runtime.h"

/* Enough calls to make code hot. */
#define ROUNDS 2000

/* Prints the result. A wrong one makes the exit status 1. */
void check(const char *what, uint32_t actual, uint32_t expected);

typedef void test_case(void);

test_case tail_calls, jump_tables, function_pointers, interworking, shared_tails;
test_case deep_recursion, long_jumps, spin, wild_load;
test_case rewrite_by_store, rewrite_by_read;

#endif
