/* Prints what each function returns. The output is the same whichever of them run as equivalents. */
#include "functions.h"
#include "show.h"

static void show_scalars(void) {
  SHOW(eight_words(1, 2, 3, 4, 5, 6, 7, 8));
  SHOW(eight_words(-8, 7, -6, 5, -4, 3, -2, -1));
  SHOW(wide_in_registers(-3, 0x123456789abcdef));
  SHOW(wide_on_stack(1, -20, 300, 0x1ffffffff, -50000, -0x7080000000));
  SHOW_FLOAT(halve_float(-3.1f));
  SHOW_DOUBLE(scale_double(-7, 0.1));
  for (int which = 0; which < 5; which++) SHOW_DOUBLE(select_real(which, 1.1f, -2.2f, 3.3, 4.4f, -5.5e100));
  SHOW(narrow_arguments(-100, 200, -30000, 60000, true, -1, 65535));
  SHOW(add_i8(100, 100));
  SHOW(add_u8(200, 100));
  SHOW(add_i16(-30000, -30000));
  SHOW(add_u16(60000, 60000));
  SHOW(has_bits(0x300, 0x100));
  SHOW(has_bits(0x300, 0x001));
}

static void show_memory(void) {
  static struct item last = {255, -0x100000000, "static", NULL};
  struct item first = {3, 0x7000000001, "on the stack", &last};
  SHOW(weigh_items(&first));
  SHOW(count_up(2));
  counter *= 2;
  SHOW(count_up(1));
  SHOW(counter);

  /* The heap is first-fit, so a block comes back only if both sides use the same heap. */
  uint32_t *squares = make_squares(10);
  uintptr_t block = (uintptr_t)squares;
  SHOW(squares[9]);
  free(squares);
  uint32_t *values = malloc(40);
  SHOW((uintptr_t)values == block);
  for (int index = 0; index < 10; index++) values[index] = 1 << index;
  SHOW(sum_and_free(values, 10));
  SHOW((uintptr_t)malloc(40) == block);
}

int main(void) {
  show_scalars();
  show_memory();
  SHOW(call_back(1000));
  SHOW_DOUBLE(call_back_real(10.5f));
  SHOW(descend(10));
#ifdef __ARM_PCS_VFP
  show_fpu_calls();
#endif
  return 0;
}
