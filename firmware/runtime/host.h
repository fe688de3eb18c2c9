/* Semihosting itself. Nothing here touches a global, so any core may use it. */
#ifndef HOST_H
#define HOST_H

#include "runtime.h"

#define COMMAND_LINE_BYTES 4096

enum operation {
  SYS_OPEN = 0x01,
  SYS_CLOSE = 0x02,
  SYS_WRITE = 0x05,
  SYS_READ = 0x06,
  SYS_SEEK = 0x0a,
  SYS_FLEN = 0x0c,
  SYS_GET_CMDLINE = 0x15,
  SYS_EXIT_EXTENDED = 0x20,
  SYS_ELAPSED = 0x30,
  SYS_TICKFREQ = 0x31,
  TANDEM_ANNOTATE = 0x100, /* a point at which `--sync adaptive` shortens the quantum */
};

static inline int call_host(enum operation operation, uintptr_t *arguments) {
  register int r0 __asm__("r0") = operation;
  register uintptr_t *r1 __asm__("r1") = arguments;
#if __ARM_ARCH_PROFILE == 'M'
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
#elif defined __thumb__
  __asm__ volatile("svc 0xab" : "+r"(r0) : "r"(r1) : "memory");
#else
  __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "memory", "lr");
#endif
  return r0;
}

/* Splits at spaces. A word that starts with either kind of quote runs to the next such quote. */
static inline int split_words(char *line, char **words) {
  int count = 0;
  for (;;) {
    while (*line == ' ') line++;
    if (!*line) return count;
    char terminator = *line == '"' || *line == '\'' ? *line++ : ' ';
    words[count++] = line;
    while (*line && *line != terminator) line++;
    if (*line) *line++ = 0;
  }
}

#endif
