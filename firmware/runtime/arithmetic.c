/* What gcc calls for operations that the core lacks, under the names of Arm's run-time ABI. */
#include "runtime.h"

union halves {
  uint64_t whole;
  struct {
    uint32_t low, high;
  };
};

static uint64_t join(uint32_t low, uint32_t high) { return (union halves){.low = low, .high = high}.whole; }

/* Long division, which leaves the remainder in `dividend`. Dividing by zero gives zero. */
#define DIVIDE(type, quotient, dividend, divisor)                           \
  do {                                                                      \
    type bit = divisor != 0;                                                \
    while (bit && divisor <= dividend >> 1) divisor += divisor, bit += bit; \
    for (quotient = 0; bit; bit >>= 1, divisor >>= 1) {                     \
      if (dividend >= divisor) dividend -= divisor, quotient |= bit;        \
    }                                                                       \
  } while (0)

/* The quotient goes in r0 and the remainder in r1, as the halves of a 64-bit result do. */
uint64_t __aeabi_uidivmod(uint32_t dividend, uint32_t divisor) {
  uint32_t quotient;
  DIVIDE(uint32_t, quotient, dividend, divisor);
  return join(quotient, dividend);
}

static uint32_t negated_if(bool negate, uint32_t value) { return negate ? -value : value; }

uint64_t __aeabi_idivmod(int32_t dividend, int32_t divisor) {
  union halves result = {__aeabi_uidivmod(negated_if(dividend < 0, dividend), negated_if(divisor < 0, divisor))};
  return join(negated_if((dividend ^ divisor) < 0, result.low), negated_if(dividend < 0, result.high));
}

__attribute__((alias("__aeabi_uidivmod"))) uint64_t __aeabi_uidiv(uint32_t dividend, uint32_t divisor);
__attribute__((alias("__aeabi_idivmod"))) uint64_t __aeabi_idiv(int32_t dividend, int32_t divisor);

/* These two are reached through helpers.S, as C cannot return four registers. */
uint64_t divide_unsigned_64(uint64_t dividend, uint64_t divisor, uint64_t *remainder) {
  uint64_t quotient;
  DIVIDE(uint64_t, quotient, dividend, divisor);
  *remainder = dividend;
  return quotient;
}

uint64_t divide_signed_64(uint64_t dividend, uint64_t divisor, uint64_t *remainder) {
  bool dividend_negative = dividend >> 63, divisor_negative = divisor >> 63;
  uint64_t quotient =
      divide_unsigned_64(dividend_negative ? -dividend : dividend, divisor_negative ? -divisor : divisor, remainder);
  if (dividend_negative) *remainder = -*remainder;
  return dividend_negative != divisor_negative ? -quotient : quotient;
}
