#include "show.h"
#include "floats.h"

void show_fpu_calls(void) {
  struct vector left = {1.5f, -2, 4}, right = {8, 0.25f, -3};
  struct range range = {0.1, 2.5e100};
  struct tagged tagged = {7, 1.25f};
  SHOW_FLOAT(mix_floats(3, 1.5f, 0x500000000, -0.25f));
  SHOW_DOUBLE(back_fill(1, 0.1, 2));
  SHOW_DOUBLE(back_fill(2, 0.1, 1));
  SHOW_FLOAT(eighteen_floats(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17.5f, -18));
  SHOW_DOUBLE(no_back_fill(1, 2, 3, 4, 5, 6, 7, 8, 0.1, 2));
  SHOW_DOUBLE(no_back_fill(1, 2, 3, 4, 5, 6, 7, 8, 0.1, -2));
  SHOW_FLOAT(dot_product(left, right));
  SHOW_FLOAT(scale_vector(3, left).x);
  SHOW_FLOAT(scale_vector(3, left).y);
  SHOW_FLOAT(scale_vector(3, left).z);
  SHOW_DOUBLE(reverse_range(range).low);
  SHOW_DOUBLE(reverse_range(range).high);
  SHOW_FLOAT(weigh_tagged(tagged, 2));
  SHOW_FLOAT(scaled_sum(0.5f, 4, 1, 20, 300, 4000));
  SHOW_FLOAT(call_back_float(10));
}
