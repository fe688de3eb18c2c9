#include "shapes.h"
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int shared_total = 7;
static int counter = 100;
const char *const greeting = "hello";

struct tiny next_tiny(struct tiny tiny) { return (struct tiny){tiny.letter + 1, (tiny.colour + 1) % 3, tiny.level * 3}; }
struct pair swap_pair(int first, int second, int third, struct pair split) {
  return (struct pair){split.high + first * second, split.low - third};
}
struct mixed scale_mixed(int factor, struct mixed mixed) {
  struct mixed result;
  memset(&result, 0, sizeof result);
  result.tag = mixed.tag + 1, result.real = mixed.real * factor, result.small = -mixed.small, result.wide = mixed.wide * factor;
  return result;
}
struct large reverse_large(char first, struct large large, int64_t last) {
  for (int index = 0; index < 20; index++) {
    int word = large.words[index];
    large.words[index] = large.words[39 - index] + (int)(last >> 32);
    large.words[39 - index] = word;
  }
  large.name[0] = first;
  return large;
}
struct bits flip_bits(struct bits bits) {
  bits.a = ~bits.a, bits.b = -bits.b, bits.c += 0xffffffffu, bits.d = !bits.d;
  return bits;
}
uint32_t read_packed(struct packed packed, const struct packed *other) { return packed.word * other->half + other->word; }
union either negate_either(union either either) { return (union either){.real = -either.real}; }
double _Complex conjugate(double _Complex value) { return ~value; }
int is_negative_char(char value) { return (char)(value + 100) < 0; }

int count_global(int step) { return shared_total += step; }
int count_file_static(int step) { return counter += step; }
int count_local_static(int step) {
  static int calls = 1000;
  return calls += step;
}
int count_twin_local_static(int step) {
  static int calls;
  return calls -= step;
}
const char *name_of(int index) { return index & 1 ? "odd" : index ? "even" : greeting; }

char *duplicate(const char *text) {
  char *copy = memcpy(malloc(strlen(text) + 1), text, strlen(text) + 1);
  copy[0] = toupper((unsigned char)copy[0]);
  errno = ERANGE;
  return copy;
}
double distance(double x, double y) { return sqrt(x * x + y * y) + sin(x); }
int format_local(int value, double real) {
  char text[64];
  int parsed = 0;
  snprintf(text, sizeof text, "%d %.3f %lld %s", value, real, (long long)value << 33, "end");
  fprintf(stdout, "%s\n", text);
  sscanf(text, "%d", &parsed);
  return parsed;
}
static int compare(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }
int sort_local(int seed) {
  int values[12];
  for (int index = 0; index < 12; index++) values[index] = (seed * 37 + index * 101) % 64;
  qsort(values, 12, sizeof *values, compare);
  return values[0] * 10000 + values[5] * 100 + values[11];
}
int weigh_list(const struct node *first) {
  int total = 0;
  for (; first; first = first->next) total += first->weigh(first) + (first->weigh == weigh_twice);
  return total;
}
int weigh_twice(const struct node *node) { return 2 * node->value; }
int (*weigher(void))(const struct node *) { return weigh_twice; }
double sum_variadic(int count, ...) {
  va_list list;
  double total = 0;
  va_start(list, count);
  while (count--) {
    total += va_arg(list, int);
    total *= va_arg(list, double);
  }
  total += va_arg(list, struct pair).high;
  va_end(list);
  return total;
}
int call_variadic(int value) { return sum_variadic(2, value, 1.5, 7, -2.0, (struct pair){1, value}); }
int print_variadic(const char *format, ...) {
  va_list list;
  va_start(list, format);
  int length = vprintf(format, list);
  va_end(list);
  return length;
}
int sum_variable_array(int count) {
  char text[count + 1];
  memset(text, 'x', count);
  text[count] = 0;
  return puts(text) >= 0 ? strlen(text) : -1;
}
int through_main(int value) {
  int out = 0;
  struct large large = fill_large((struct pair){value, 2}, (struct mixed){'m', 2.5, -3, 1LL << 40}, &out);
  return large.words[39] + out;
}
int leave(int value) {
  shared_total++;
  if (value & 1) jump_out(value);
  return value;
}
int ackermann(int m, int n) { return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1)); }
int64_t edge_cases(int value, int other, double real) {
  return (int64_t)(value / other) + value % other + ((unsigned)value << (other & 63)) + (int)real + (unsigned)real;
}
