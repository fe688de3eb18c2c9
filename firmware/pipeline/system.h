/* What the two processors agree on. The front sends the job. From then on, the back sends empty blocks, and the front
   sends them back transformed. */
#ifndef SYSTEM_H
#define SYSTEM_H

#include "mailbox.h"

struct job {
  int width, height, repeats;
  char path[1024]; /* empty if the bytes are only counted */
};

struct exchange {
  int blocks[4][64]; /* no more than a channel holds, so sending never waits */
  struct job job;
};

#define EXCHANGE ((struct exchange *)0x20000000)
#define TO_FRONT ((struct mailbox_channel *)0x10100000)
#define TO_BACK (TO_FRONT + 1)
#define DMA ((struct dma *)0x10101000)
#define ACCELERATOR ((struct accelerator *)0x10200000)

enum { FRONT_CORE, BACK_CORE };
enum { TO_FRONT_INTERRUPT = 48, TO_BACK_INTERRUPT, DMA_INTERRUPT, ACCELERATOR_INTERRUPT };

#endif
