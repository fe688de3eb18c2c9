#ifndef CLIP_H
#define CLIP_H

#include "stages.h"

enum { FRAME_BYTES = PIXELS * 3 / 2 };

struct clip {
  const char *path; /* null for the built-in clip, which has no end */
  int file;
};

/* A frame as a file holds it. */
static inline struct yuv_frame frame_at(uint8_t *bytes) {
  return (struct yuv_frame){bytes, bytes + PIXELS, bytes + PIXELS * 5 / 4};
}

/* Says what is wrong and exits, unless the file has at least that many frames. */
struct clip open_clip(const char *path, int frames);
struct clip draw_clip(void);
/* Frames count from 1. The result lasts until the next call. */
struct yuv_frame read_frame(const struct clip *clip, int number);

#endif
