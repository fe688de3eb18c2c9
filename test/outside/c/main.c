/* Prints what each function of shapes.h gives, over several rounds. */
#include "shapes.h"
#include <errno.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

static jmp_buf landing;

struct large fill_large(struct pair pair, struct mixed mixed, int *out) {
  struct large large = {0};
  large.words[39] = pair.low * pair.high + mixed.small + (int)mixed.real;
  *out = mixed.wide >> 38;
  return large;
}
void jump_out(int value) { longjmp(landing, value); }
static int weigh_once(const struct node *node) { return node->value; }

static void structures(int n) {
  struct tiny tiny = next_tiny((struct tiny){'a' + n, n % 3, 40 * n});
  struct pair pair = swap_pair(n, 2, 3, (struct pair){4 * n, 5});
  struct mixed mixed = scale_mixed(n, (struct mixed){'t', 0.1, 300, -0x123456789});
  static struct large large = {{1, 2, 3}, "name"};
  large = reverse_large('A' + n, large, (int64_t)n << 32);
  static struct bits bits = {5, -100, 0x123456789, 1};
  bits = flip_bits(bits);
  struct packed packed[2] = {{1, 0x01020304 + n, 5}, {2, 77, 0x8001}};
  double _Complex value = conjugate(n + 2.5i);
  printf("%c %d %d, %d %d, %c %.17g %d %lld\n", tiny.letter, tiny.colour, tiny.level, pair.low, pair.high, mixed.tag, mixed.real, mixed.small, mixed.wide);
  printf("%d %d %s, %d %d %llx %d, %lx\n", large.words[0], large.words[39], large.name, bits.a, bits.b, (unsigned long long)bits.c, bits.d, read_packed(packed[0], &packed[1]));
  printf("%lx %g %g %d\n", negate_either((union either){.real = n}).bits, __real__ value, __imag__ value, is_negative_char(60 + n));
}

static void state(int n) {
  printf("%d %d ", count_global(n), count_file_static(n));
  printf("%d %d %d ", count_local_static(n), count_twin_local_static(n), count_other_file_static(n));
  printf("%d %s %d\n", across_files(n), name_of(n), name_of(0) == greeting);
}

static void calls(int n) {
  errno = 0;
  char *copy = duplicate(name_of(n));
  printf("%s %d ", copy, errno);
  free(copy);
  printf("%.17g %d\n", distance(n, 0.3), sort_local(n));
  printf("%d\n", format_local(-n, n / 7.0));
  struct node last = {0, weigher(), 20}, first = {&last, weigh_once, n};
  printf("%d %g %d ", weigh_list(&first), sum_variadic(3, n, 2.0, 1, 0.5, 4, 3.0, (struct pair){8, 9}), call_variadic(n));
  printf("%d\n", print_variadic("%d %g %s %lld ", n, 0.25, "text", 1LL << 50));
  printf("%d %d %d\n", sum_variable_array(3 + 9 * n), through_main(n), ackermann(2, n));
  printf("%lld %lld\n", edge_cases(-1000 * n, 29 + n, n * 1e9), edge_cases(INT32_MIN, -1, -3.5));
  int jumped = setjmp(landing);
  printf("%d %d\n", jumped ? -jumped : leave(n), shared_total);
}

int main(void) {
  for (int n = 0; n < 6; n++) structures(n), state(n), calls(n);
}
