/* The runtime has no floating-point arithmetic, so these work on the bits. They take normal numbers only. */
#include "functions.h"
#include "reals.h"

uint32_t counter = 1000;
const int16_t table[4] = {3, -50, 700, -9000};

OPAQUE int32_t eight_words(int32_t a, int32_t b, int32_t c, int32_t d, int32_t e, int32_t f, int32_t g, int32_t h) {
  return a + 10 * (b + 10 * (c + 10 * (d + 10 * (e + 10 * (f + 10 * (g + 10 * h))))));
}

OPAQUE int64_t wide_in_registers(int32_t a, int64_t b) { return a * b; }

OPAQUE int64_t wide_on_stack(int32_t a, int32_t b, int32_t c, int64_t d, int32_t e, int64_t f) {
  return a + 2 * b + 3 * c + 5 * d + 7 * e + 11 * f;
}

OPAQUE float halve_float(float value) { return float_of(bits_of_float(value) - (1 << 23)); }

OPAQUE double scale_double(int32_t exponent, double value) {
  return double_of(bits_of_double(value) + ((uint64_t)exponent << 52));
}

static double widen(float value) {
  uint64_t bits = bits_of_float(value);
  return double_of(bits >> 31 << 63 | (((bits & 0x7fffffff) << 29) + ((uint64_t)(1023 - 127) << 52)));
}

OPAQUE double select_real(int32_t which, float a, float b, double c, float d, double e) {
  return which == 0 ? widen(a) : which == 1 ? widen(b) : which == 2 ? c : which == 3 ? widen(d) : e;
}

OPAQUE int32_t narrow_arguments(int8_t a, uint8_t b, int16_t c, uint16_t d, bool e, int8_t f, uint16_t g) {
  return a + 2 * b + 3 * c + 5 * d + 7 * e + 11 * f + 13 * g;
}

OPAQUE int8_t add_i8(int8_t a, int8_t b) { return a + b; }
OPAQUE uint8_t add_u8(uint8_t a, uint8_t b) { return a + b; }
OPAQUE int16_t add_i16(int16_t a, int16_t b) { return a + b; }
OPAQUE uint16_t add_u16(uint16_t a, uint16_t b) { return a + b; }
OPAQUE bool has_bits(uint32_t value, uint32_t mask) { return value & mask; }

OPAQUE int64_t weigh_items(const struct item *first) {
  int64_t sum = 0;
  for (const struct item *item = first; item; item = item->next) sum += item->weight * item->value + item->label[0];
  return sum;
}

OPAQUE uint32_t count_up(int32_t index) { return counter += table[index]; }

OPAQUE uint32_t *make_squares(uint32_t count) {
  uint32_t *squares = malloc(4 * count);
  for (uint32_t index = 0; index < count; index++) squares[index] = index * index;
  return squares;
}

OPAQUE uint32_t sum_and_free(uint32_t *values, uint32_t count) {
  uint32_t sum = 0;
  for (uint32_t index = 0; index < count; index++) sum += values[index];
  free(values);
  return sum;
}

OPAQUE int64_t call_back(int32_t value) { return target_mix(value, (int64_t)value * 0x100000001, -value, -5) + 1; }

OPAQUE double call_back_real(float value) { return target_negate(value, widen(halve_float(value))); }

OPAQUE uint32_t descend(uint32_t depth) { return depth ? 3 * target_descend(depth - 1) + depth : 1; }

OPAQUE int64_t target_mix(int8_t a, int64_t b, uint16_t c, int64_t d) { return wide_in_registers(a, b) + c * d; }

OPAQUE double target_negate(float exponent_source, double value) {
  int32_t exponent = (bits_of_float(exponent_source) >> 23 & 0xff) - 127;
  return double_of(bits_of_double(scale_double(exponent, value)) ^ 1ull << 63);
}

OPAQUE uint32_t target_descend(uint32_t depth) { return descend(depth) + 2; }
