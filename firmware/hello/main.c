/* hello [STATUS] [WORDS...]: prints its arguments, copies its input to its output and exits with STATUS. */
#include "runtime.h"

int main(int argc, char **argv) {
  printf("Hello from ARM\n");
  for (int index = 1; index < argc; index++) printf("argument %d: %s\n", index, argv[index]);

  char buffer[512];
  for (size_t length; (length = file_read(standard_input, buffer, sizeof buffer));) {
    if (!file_write(standard_output, buffer, length)) fail("hello: cannot write the output");
  }

  int status = argc > 1 ? parse_count(argv[1]) : 0;
  return status < 0 ? 0 : status;
}
