/* Each call takes several ticks. They keep no state of their own, so two tasks can be inside one at once. */
#ifndef COMPUTE_H
#define COMPUTE_H

#include "runtime.h"

/* Counts the primes below `limit`, with as many bytes of scratch space. */
int count_primes(uint8_t *composite, int limit);
/* The CRC-32 of `count` pseudo-random words. */
uint32_t crc_of_noise(uint32_t seed, int count);

#endif
