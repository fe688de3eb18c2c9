/* Runs work on painted stacks, and prints how deep the paint has been touched. */
#include <alloca.h>
#include <setjmp.h>
#include <stdio.h>

#define WORDS 2048
#define PAINT 0xa5c3e1f7
#define KEPT __attribute__((noipa))

static unsigned stacks[2][WORDS] __attribute__((aligned(8)));
static jmp_buf scheduler, tasks[2];
static int current;

KEPT static void yield(void) {
  if (!setjmp(tasks[current])) longjmp(scheduler, 1);
}

KEPT static void leaf(volatile unsigned *word) { *word = 0; }

KEPT static void variable(int bytes) {
  volatile unsigned *room = alloca(bytes);
  leaf(room);
  yield();
  leaf(room);
}

KEPT static int nest(int depth) {
  volatile unsigned local[3];
  leaf(local);
  if (depth == 0) yield();
  return depth == 0 ? 0 : nest(depth - 1) + local[0];
}

KEPT static void first_task(void) {
  for (int round = 0;; round++) variable(1000 + 8 * (round % 100));
}

KEPT static void second_task(void) {
  for (int round = 0;; round++) nest(round % 50);
}

KEPT static void launch(void (*task)(void), unsigned *top) { __asm__ volatile("mov sp, %1\n bx %0" : : "l"(task), "l"(top)); }

KEPT static void resume(int task) {
  current = task;
  if (!setjmp(scheduler)) longjmp(tasks[task], 1);
}

int main(void) {
  for (int task = 0; task < 2; task++)
    for (int index = 0; index < WORDS; index++) stacks[task][index] = PAINT;
  if (!setjmp(scheduler)) launch(first_task, stacks[0] + WORDS);
  current = 1;
  if (!setjmp(scheduler)) launch(second_task, stacks[1] + WORDS);
  for (int round = 0; round < 2000; round++) resume(round % 2);
  for (int task = 0; task < 2; task++) {
    int index = 0;
    while (stacks[task][index] == PAINT) index++;
    printf("%u %d\n", (unsigned)(stacks[task] + WORDS), 4 * (WORDS - index));
  }
}
