#ifndef CONTEXT_H
#define CONTEXT_H

#include <stdint.h>

/* What the core does not push itself. switch.S repeats this layout. */
struct context {
  uint32_t sp, r4_to_r11[8], exception_return;
#ifdef __ARM_FP
  uint32_t s16_to_s31[16];
#endif
};

#endif
