/* Functions that between them use every rule of the soft-float AAPCS for scalars and pointers. */
#ifndef FUNCTIONS_H
#define FUNCTIONS_H

#include "runtime.h"

/* equivalents.ts repeats this layout. */
struct item {
  uint8_t weight;
  int64_t value;
  const char *label;
  struct item *next;
};

extern uint32_t counter;
extern const int16_t table[4];

/* These have equivalents. */
int32_t eight_words(int32_t a, int32_t b, int32_t c, int32_t d, int32_t e, int32_t f, int32_t g, int32_t h);
/* `b` skips r1. */
int64_t wide_in_registers(int32_t a, int64_t b);
/* `d` skips r3, which `e` may not then take; `f` skips a word of the stack. */
int64_t wide_on_stack(int32_t a, int32_t b, int32_t c, int64_t d, int32_t e, int64_t f);
float halve_float(float value);
double scale_double(int32_t exponent, double value);
/* The argument that `which` counts to, as a double. */
double select_real(int32_t which, float a, float b, double c, float d, double e);
int32_t narrow_arguments(int8_t a, uint8_t b, int16_t c, uint16_t d, bool e, int8_t f, uint16_t g);
int8_t add_i8(int8_t a, int8_t b);
uint8_t add_u8(uint8_t a, uint8_t b);
int16_t add_i16(int16_t a, int16_t b);
uint16_t add_u16(uint16_t a, uint16_t b);
bool has_bits(uint32_t value, uint32_t mask);
int64_t weigh_items(const struct item *first);
uint32_t count_up(int32_t index);
/* The caller frees the result. */
uint32_t *make_squares(uint32_t count);
uint32_t sum_and_free(uint32_t *values, uint32_t count);
int64_t call_back(int32_t value);
double call_back_real(float value);
/* Recurses through target_descend. */
uint32_t descend(uint32_t depth);

/* These have none: the equivalents call them in the target. */
int64_t target_mix(int8_t a, int64_t b, uint16_t c, int64_t d);
double target_negate(float exponent_source, double value);
uint32_t target_descend(uint32_t depth);

#endif
