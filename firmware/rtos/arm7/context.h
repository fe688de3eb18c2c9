#ifndef CONTEXT_H
#define CONTEXT_H

#include <stdint.h>

/* switch.S repeats this layout. */
struct context {
  uint32_t r[13], sp, lr, pc, cpsr;
};

#endif
