#include "heap.h"
#include "host.h"

#define APPLICATION_EXIT 0x20026

int standard_input, standard_output, standard_error;
struct memory_layout memory_layout;

int main(int argc, char **argv);

int file_open(const char *path, enum file_mode mode) {
  return call_host(SYS_OPEN, (uintptr_t[]){(uintptr_t)path, mode, strlen(path)});
}

int file_length(int file) { return call_host(SYS_FLEN, (uintptr_t[]){file}); }

size_t file_read(int file, void *bytes, size_t length) {
  size_t unread = call_host(SYS_READ, (uintptr_t[]){file, (uintptr_t)bytes, length});
  return unread < length ? length - unread : 0;
}

bool file_read_all(int file, void *bytes, size_t length) {
  for (size_t done = 0, count; done < length; done += count) {
    if (!(count = file_read(file, (uint8_t *)bytes + done, length - done))) return false;
  }
  return true;
}

bool file_seek(int file, size_t position) { return call_host(SYS_SEEK, (uintptr_t[]){file, position}) == 0; }

bool file_write(int file, const void *bytes, size_t length) {
  return call_host(SYS_WRITE, (uintptr_t[]){file, (uintptr_t)bytes, length}) == 0;
}

void file_close(int file) { call_host(SYS_CLOSE, (uintptr_t[]){file}); }

void exit(int status) {
  for (;;) call_host(SYS_EXIT_EXTENDED, (uintptr_t[]){APPLICATION_EXIT, status});
}

_Noreturn void run_main(void) {
  static char line[COMMAND_LINE_BYTES];
  static char *words[COMMAND_LINE_BYTES / 2 + 1];
  /* The mode says which of the three streams ":tt" is. */
  standard_input = file_open(":tt", FILE_READ);
  standard_output = file_open(":tt", FILE_WRITE);
  standard_error = file_open(":tt", FILE_APPEND);
  if (call_host(SYS_GET_CMDLINE, (uintptr_t[]){(uintptr_t)line, sizeof line})) fail("the command line is too long");
  exit(main(split_words(line, words), words));
}
