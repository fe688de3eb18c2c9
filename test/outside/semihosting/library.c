/* Uses semihosting through the C library alone. The first argument chooses what it does. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int print_arguments(char **rest) {
  while (*rest) printf("[%s]", *rest++);
  fputs("!\n", stderr);
  return 42;
}

static int copy_input(char **rest) {
  char buffer[100];
  FILE *copy = fopen(rest[0], "wb");
  for (int length; (length = read(0, buffer, sizeof buffer)) > 0;) fwrite(buffer, 1, length, copy);
  return fclose(copy);
}

static int use_files(char **rest) {
  char text[32] = "";
  FILE *file = fopen("first.txt", "w");
  fputs("one two", file);
  fclose(file);
  file = fopen("first.txt", "a");
  fputs(" three", file);
  fclose(file);
  file = fopen("first.txt", "r");
  fseek(file, -9, SEEK_END);
  printf("at %ld", ftell(file));
  fread(text, 1, sizeof text - 1, file);
  printf(" is %s\n", text);
  fclose(file);
  fclose(fopen("second.txt", "w"));
  printf("removed %d\n", remove("second.txt"));
  file = fopen("second.txt", "r");
  printf("missing %d\n", !file && errno == ENOENT);
  return 0;
}

static int create_file(char **rest) {
  if (fopen(rest[0], "w")) return 0;
  puts(strerror(errno));
  return 3;
}

static int use_heap(char **rest) {
  enum { BYTES = 16000 };
  volatile char *block = malloc(BYTES);
  if (!block) return 1;
  block[0] = block[BYTES - 1] = 7;
  printf("%d\n", block[0] + block[BYTES - 1]);
  return 0;
}

static int print_time(char **rest) {
  printf("%ld\n", (long)time(NULL));
  return 0;
}

static int give_up(char **rest) { abort(); }

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    int (*run)(char **rest);
  } actions[] = {{"arguments", print_arguments}, {"copy", copy_input}, {"files", use_files}, {"create", create_file},
                 {"heap", use_heap},             {"time", print_time}, {"abort", give_up}};
  for (unsigned index = 0; argc > 1 && index < sizeof actions / sizeof *actions; index++) {
    if (strcmp(argv[1], actions[index].name) == 0) return actions[index].run(argv + 2);
  }
  return 2;
}
