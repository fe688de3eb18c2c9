/* Functions that between them use the rules of the hard-float AAPCS. */
#ifndef FLOATS_H
#define FLOATS_H

#include "runtime.h"

/* Up to four reals of one type travel in FPU registers. */
struct vector {
  float x, y, z;
};

struct range {
  double low, high;
};

/* This one travels in core registers. */
struct tagged {
  int32_t tag;
  float value;
};

/* The integers take r0, r2 and r3, and the floats s0 and s1. */
float mix_floats(int32_t a, float b, int64_t c, float d);
/* `b` skips s1, which `c` then takes. Returns `b`, negated if `a` is less than `c`. */
double back_fill(float a, double b, float c);
/* `q` and `r` go on the stack. */
float eighteen_floats(float a, float b, float c, float d, float e, float f, float g, float h, float i, float j, float k,
                      float l, float m, float n, float o, float p, float q, float r);
/* `i` goes on the stack, and so `j` may not take the free s1. Returns `i`, negated if `a` is less than `j`. */
double no_back_fill(float a, double b, double c, double d, double e, double f, double g, double h, double i, float j);
float dot_product(struct vector left, struct vector right);
struct vector scale_vector(float factor, struct vector vector);
struct range reverse_range(struct range range);
float weigh_tagged(struct tagged tagged, float weight);
/* Is variadic, so `factor`, the `count` further int32_t and the result all avoid the FPU's registers. */
float scaled_sum(float factor, int count, ...);
/* Keeps `value` across two calls of target_blend. */
float call_back_float(float value);

/* The equivalent of call_back_float calls this in the target. */
float target_blend(float from, int32_t percent, float to);

#endif
