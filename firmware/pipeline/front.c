/* The first processor cuts the picture into blocks. While it reads one, its handlers pass the one before from the DMA
   engine to the accelerator, and on to the second processor. */
#include "dma.h"
#include "jpeg/picture.h"
#include "system.h"

struct accelerator {
  volatile uint32_t block, control, status;
};

enum { ACCELERATOR_START = 1, ACCELERATOR_DONE = 1 };

static int *volatile block_in_flight;

static void dma_interrupt(void) {
  if (!dma_acknowledge(DMA)) fail("pipeline: the DMA engine met a bus error");
  ACCELERATOR->block = (uintptr_t)block_in_flight;
  ACCELERATOR->control = ACCELERATOR_START;
}

static void accelerator_interrupt(void) {
  if (ACCELERATOR->status != ACCELERATOR_DONE) fail("pipeline: the accelerator met a bus error");
  ACCELERATOR->status = ACCELERATOR_DONE;
  mailbox_send(TO_BACK, block_in_flight);
  block_in_flight = NULL;
}

static OPAQUE void send_blocks(const struct picture *picture) {
  int buffers[2][64], turn = 0;
  for (int top = 0; top < picture->height; top += 8) {
    for (int left = 0; left < picture->width; left += 8, turn ^= 1) {
      readblock(picture, left, top, buffers[turn]);
      SLEEP_UNTIL(!block_in_flight);
      block_in_flight = mailbox_receive();
      dma_start_copy(DMA, block_in_flight, buffers[turn], 64);
    }
  }
  SLEEP_UNTIL(!block_in_flight);
}

static void send_job(const struct picture *picture, int repeats, const char *path) {
  struct job *job = &EXCHANGE->job;
  if (strlen(path) >= sizeof job->path) fail("pipeline: the output's path is too long");
  job->width = picture->width;
  job->height = picture->height;
  job->repeats = repeats;
  memcpy(job->path, path, strlen(path) + 1);
  mailbox_send(TO_BACK, job);
}

int main(int argc, char **argv) {
  bool has_files = argc >= 3;
  int repeats = argc == 2 || argc == 4 ? parse_count(argv[argc - 1]) : 1;
  if (argc > 4 || repeats < 1) fail("usage: pipeline-front [IN.bmp OUT.jpg] [REPEATS]");
  struct picture picture = has_files ? read_bmp(argv[1]) : draw_test_card();
  mailbox_listen(TO_FRONT, TO_FRONT_INTERRUPT, FRONT_CORE);
  gic_attach(DMA_INTERRUPT, FRONT_CORE, dma_interrupt);
  gic_attach(ACCELERATOR_INTERRUPT, FRONT_CORE, accelerator_interrupt);
  send_job(&picture, repeats, has_files ? argv[2] : "");
  while (repeats--) send_blocks(&picture);
  return 0;
}
