#ifndef HEAP_H
#define HEAP_H

#include <stdint.h>

/* SYS_HEAPINFO's answer, fetched by _start. */
extern struct memory_layout {
  uintptr_t heap_base, heap_limit, stack_base, stack_limit;
} memory_layout;

#endif
