/* Tight loops over arrays, and arithmetic. */
#include "workloads.h"

uint32_t crc(uint32_t seed) {
  static uint32_t table[256];
  static uint8_t message[4096];
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t remainder = byte;
    for (int bit = 0; bit < 8; bit++) remainder = remainder & 1 ? remainder >> 1 ^ 0xedb88320 : remainder >> 1;
    table[byte] = remainder;
  }
  for (size_t index = 0; index < sizeof message; index++) message[index] = next_random(&seed);
  uint32_t remainder = ~0u;
  for (int pass = 0; pass < 4; pass++) {
    for (size_t index = 0; index < sizeof message; index++) {
      remainder = table[(remainder ^ message[index]) & 0xff] ^ remainder >> 8;
    }
  }
  return ~remainder;
}

uint32_t sieve(uint32_t seed) {
  static bool composite[8192];
  uint32_t limit = sizeof composite - seed % 64, sum = 0;
  memset(composite, 0, sizeof composite);
  for (uint32_t number = 2; number < limit; number++) {
    if (composite[number]) continue;
    sum += number;
    for (uint32_t multiple = number * number; multiple < limit; multiple += number) composite[multiple] = true;
  }
  return sum;
}

uint32_t matrix(uint32_t seed) {
  enum { SIDE = 28 };
  static int32_t left[SIDE][SIDE], right[SIDE][SIDE];
  for (int row = 0; row < SIDE; row++) {
    for (int column = 0; column < SIDE; column++) {
      left[row][column] = (int16_t)next_random(&seed);
      right[row][column] = (int8_t)next_random(&seed);
    }
  }
  uint32_t checksum = FNV_START;
  for (int row = 0; row < SIDE; row++) {
    for (int column = 0; column < SIDE; column++) {
      int32_t sum = 0;
      for (int index = 0; index < SIDE; index++) sum += left[row][index] * right[index][column];
      checksum = fnv_add(checksum, sum);
    }
  }
  return checksum;
}

/* A fixed-point FIR filter whose output saturates. */
uint32_t filter(uint32_t seed) {
  enum { TAPS = 24, SAMPLES = 1024 };
  static int16_t weights[TAPS], samples[SAMPLES + TAPS];
  for (int tap = 0; tap < TAPS; tap++) weights[tap] = (int16_t)next_random(&seed) >> 4;
  for (int index = 0; index < SAMPLES + TAPS; index++) samples[index] = next_random(&seed);
  uint32_t checksum = FNV_START;
  for (int index = 0; index < SAMPLES; index++) {
    int32_t sum = 0;
    for (int tap = 0; tap < TAPS; tap++) sum += weights[tap] * samples[index + tap];
    sum >>= 12;
    checksum = fnv_add(checksum, sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
  }
  return checksum;
}

/* Long multiplication, and 64-bit division in software. */
uint32_t modular_power(uint32_t seed) {
  uint32_t result = 1;
  for (int round = 0; round < 4; round++) {
    uint32_t modulus = next_random(&seed) | 0x80000001, base = next_random(&seed);
    for (uint32_t exponent = next_random(&seed); exponent; exponent >>= 1) {
      if (exponent & 1) result = (uint64_t)result * base % modulus;
      base = (uint64_t)base * base % modulus;
    }
  }
  return result;
}
