/* The corners of the hard-float convention. Each function is called by main and, through a pointer, by an equivalent. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define OPAQUE __attribute__((noinline, noclone))

struct vector { float x, y, z; };
struct box { struct { double low, high; } sides[2]; };
struct triple { int first, second, third; };
union halves { float one, both[2]; };

OPAQUE struct vector fill_gaps(float a, double b, struct vector c, float d) { return (struct vector){a - c.z, b * c.y, d / c.x}; }
OPAQUE struct box overflow(float a, struct box b, struct box c, float d, long long e, struct triple f, int g) {
  b.sides[0].low = a + c.sides[1].high * d;
  b.sides[1].high = e * f.first + f.third - g * c.sides[0].low;
  return b;
}
OPAQUE union halves swap_halves(int scale, union halves halves) { return (union halves){.both = {halves.both[1], scale * halves.one}}; }
OPAQUE float _Complex turn(float _Complex value) { return -~value; }
OPAQUE __attribute__((pcs("aapcs"))) float in_integers(struct vector a, float b) { return a.z - b; }
OPAQUE float variadic(float first, ...) {
  va_list list;
  va_start(list, first);
  first -= va_arg(list, double);
  first *= va_arg(list, struct vector).y;
  va_end(list);
  return first;
}
OPAQUE float root(float value) { return sqrtf(value) + cosf(value); }
OPAQUE int divide(int left, int right) { return left / right + left % right; }
OPAQUE int features(void) { return __ARM_ARCH * 1000 + __ARM_FP * 100 + __ARM_PCS_VFP * 10 + __ARM_FEATURE_UNALIGNED + __thumb2__; }

#define INDIRECT(function) ((__typeof__(function) *volatile){function})
#define SHOW_ALL(callee)                                                                                    \
  struct vector v = callee(fill_gaps)(n, 0.1, (struct vector){2, 3, 4}, 5);                                 \
  struct box b = {{{1, 2}, {3, 4}}};                                                                        \
  b = callee(overflow)(n, b, (struct box){{{5, 6}, {7, 8}}}, 9, 1LL << 33, (struct triple){10, 11, 12}, 13); \
  union halves h = callee(swap_halves)(n, (union halves){.both = {0.5, 7}});                                \
  float _Complex c = callee(turn)(n + 2.5fi);                                                               \
  printf("%g %g %g, %g %g %g %.17g, ", v.x, v.y, v.z, b.sides[0].low, b.sides[0].high, b.sides[1].low, b.sides[1].high); \
  printf("%g %g, %g %g, %g %g, ", h.both[0], h.both[1], __real__ c, __imag__ c, callee(in_integers)(v, n), callee(variadic)(n, 0.25, v)); \
  printf("%.9g %d %d\n", callee(root)(n), callee(divide)(7, n), callee(features)())

OPAQUE void call_back(int n) { SHOW_ALL(INDIRECT); }
OPAQUE void call_within(int n) { SHOW_ALL(); }

int main(void) {
  for (int n = 0; n < 3; n++) {
    SHOW_ALL(INDIRECT);
    call_back(n);
    call_within(n);
  }
}
