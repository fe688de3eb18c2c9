#ifndef DMA_H
#define DMA_H

#include "board.h"

struct dma {
  volatile uint32_t source, destination, count, control, status;
};

enum { DMA_START = 1 << 0, DMA_INTERRUPTS = 1 << 1, DMA_BURSTS_OF_16 = 15 << 8 };
enum { DMA_DONE = 1 << 0, DMA_ERROR = 1 << 1 };

/* Interrupts when it is done. */
static inline void dma_start_copy(struct dma *dma, void *to, const void *from, size_t word_count) {
  compiler_barrier();
  dma->source = (uintptr_t)from;
  dma->destination = (uintptr_t)to;
  dma->count = word_count;
  dma->control = DMA_START | DMA_INTERRUPTS | DMA_BURSTS_OF_16;
}

/* Returns whether the copy succeeded. */
static inline bool dma_acknowledge(struct dma *dma) {
  uint32_t status = dma->status;
  dma->status = status;
  return status == DMA_DONE;
}

#endif
