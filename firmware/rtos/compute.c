#include "compute.h"

OPAQUE int count_primes(uint8_t *composite, int limit) {
  int count = 0;
  for (int number = 0; number < limit; number++) composite[number] = 0;
  for (int number = 2; number < limit; number++) {
    if (composite[number]) continue;
    count++;
    for (int multiple = 2 * number; multiple < limit; multiple += number) composite[multiple] = 1;
  }
  return count;
}

OPAQUE uint32_t crc_of_noise(uint32_t seed, int count) {
  uint32_t crc = ~0u;
  while (count--) {
    seed = seed * 1664525 + 1013904223;
    crc ^= seed;
    for (int bit = 0; bit < 32; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
