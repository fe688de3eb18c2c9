/* ARMv6-M has no long multiply. */
#include "runtime.h"

uint64_t __aeabi_lmul(uint64_t left, uint64_t right) {
  uint32_t a = left, b = right;
  uint32_t a_low = a & 0xffff, a_high = a >> 16, b_low = b & 0xffff, b_high = b >> 16;
  uint32_t high = a_high * b_high + a * (uint32_t)(right >> 32) + b * (uint32_t)(left >> 32);
  uint64_t middle = (uint64_t)(a_low * b_high) + a_high * b_low;
  return ((uint64_t)high << 32) + (middle << 16) + a_low * b_low;
}
