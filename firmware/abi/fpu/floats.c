/* Every result is exact for the arguments of show.c, so it does not matter which operations a compiler fuses. */
#include "floats.h"
#include <stdarg.h>

OPAQUE float mix_floats(int32_t a, float b, int64_t c, float d) { return a * b + (int32_t)(c >> 32) * d; }

OPAQUE double back_fill(float a, double b, float c) { return a < c ? -b : b; }

OPAQUE float eighteen_floats(float a, float b, float c, float d, float e, float f, float g, float h, float i, float j,
                             float k, float l, float m, float n, float o, float p, float q, float r) {
  float all[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r}, sum = 0;
  for (size_t index = 0; index < COUNT_OF(all); index++) sum += (index + 1) * all[index];
  return sum;
}

OPAQUE double no_back_fill(float a, double b, double c, double d, double e, double f, double g, double h, double i,
                           float j) {
  (void)b, (void)c, (void)d, (void)e, (void)f, (void)g, (void)h;
  return a < j ? -i : i;
}

OPAQUE float dot_product(struct vector left, struct vector right) {
  return left.x * right.x + left.y * right.y + left.z * right.z;
}

OPAQUE struct vector scale_vector(float factor, struct vector vector) {
  return (struct vector){factor * vector.x, factor * vector.y, factor * vector.z};
}

OPAQUE struct range reverse_range(struct range range) { return (struct range){-range.high, -range.low}; }

OPAQUE float weigh_tagged(struct tagged tagged, float weight) { return tagged.tag + tagged.value * weight; }

OPAQUE float scaled_sum(float factor, int count, ...) {
  va_list terms;
  va_start(terms, count);
  int32_t sum = 0;
  while (count--) sum += va_arg(terms, int32_t);
  va_end(terms);
  return factor * sum;
}

OPAQUE float call_back_float(float value) { return target_blend(target_blend(value, 25, 2), 50, 8) + value; }

OPAQUE float target_blend(float from, int32_t percent, float to) { return from + (to - from) * percent / 100; }
