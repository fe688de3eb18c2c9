/* Runs only with equivalents.ts: the image holds no code for these four functions. */
#include "runtime.h"

int32_t add_six(int32_t a, int32_t b, int32_t c, int32_t d, int32_t e, int32_t f);
int64_t multiply_wide(int32_t a, int64_t b);
void reverse(char *text, size_t length);
uint32_t next_ticket(void);

uint32_t tickets = 40;

int main(void) {
  printf("add_six: %ld\n", add_six(1, 20, 300, 4000, 50000, 600000));
  printf("multiply_wide: %lld\n", multiply_wide(-3, 5000000000));
  char text[] = "hybrid";
  reverse(text, strlen(text));
  printf("reverse: %s\n", text);
  for (int call = 0; call < 2; call++) printf("next_ticket: %lu\n", next_ticket());
  printf("tickets: %lu\n", tickets);
  return 0;
}
