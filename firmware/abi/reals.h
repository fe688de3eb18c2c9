#ifndef REALS_H
#define REALS_H

#include <stdint.h>

union single {
  float value;
  uint32_t bits;
};

union pair {
  double value;
  uint64_t bits;
};

static inline uint32_t bits_of_float(float value) { return (union single){.value = value}.bits; }
static inline float float_of(uint32_t bits) { return (union single){.bits = bits}.value; }
static inline uint64_t bits_of_double(double value) { return (union pair){.value = value}.bits; }
static inline double double_of(uint64_t bits) { return (union pair){.bits = bits}.value; }

#endif
