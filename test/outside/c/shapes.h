/* The functions of abi.c and other.c, which the tests run as equivalents. */
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum colour { RED, GREEN, BLUE };
struct tiny { char letter; enum colour colour; uint8_t level; };
struct pair { int low, high; };
struct mixed { char tag; double real; int16_t small; int64_t wide; };
struct large { int words[40]; char name[5]; };
struct bits { unsigned a : 3; int b : 9; unsigned long long c : 40; bool d : 1; };
struct __attribute__((packed)) packed { char tag; uint32_t word; uint16_t half; };
union either { float real; uint32_t bits; };
struct node { struct node *next; int (*weigh)(const struct node *); int value; };

extern int shared_total;
extern const char *const greeting;

struct tiny next_tiny(struct tiny tiny);
struct pair swap_pair(int first, int second, int third, struct pair split);
struct mixed scale_mixed(int factor, struct mixed mixed);
struct large reverse_large(char first, struct large large, int64_t last);
struct bits flip_bits(struct bits bits);
uint32_t read_packed(struct packed packed, const struct packed *other);
union either negate_either(union either either);
double _Complex conjugate(double _Complex value);
int is_negative_char(char value);

int count_global(int step);
int count_file_static(int step);
int count_local_static(int step);
int count_twin_local_static(int step);
int count_other_file_static(int step);
const char *name_of(int index);

char *duplicate(const char *text);
double distance(double x, double y);
int format_local(int value, double real);
int sort_local(int seed);
int weigh_list(const struct node *first);
int weigh_twice(const struct node *node);
int (*weigher(void))(const struct node *);
double sum_variadic(int count, ...);
int call_variadic(int value);
int print_variadic(const char *format, ...);
int sum_variable_array(int count);
int through_main(int value);
int leave(int value);
int ackermann(int m, int n);
int64_t edge_cases(int value, int other, double real);
int across_files(int value);

/* In main.c. */
struct large fill_large(struct pair pair, struct mixed mixed, int *out);
void jump_out(int value);
