/* Each workload makes its own input from the seed and returns a checksum of its result. */
#ifndef WORKLOADS_H
#define WORKLOADS_H

#include "runtime.h"

typedef uint32_t workload(uint32_t seed);

workload crc, sieve, matrix, filter, modular_power;
workload sort, tree, text;
workload queens, machine;

/* Marsaglia's xorshift. The state must not be zero. */
static inline uint32_t next_random(uint32_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 17;
  return *state ^= *state << 5;
}

#endif
