#include "clip.h"
#include "runtime.h"

/* The built-in clip scrolls over one tall card, so that a frame costs nothing to draw. */
enum { SCROLL_STEPS = 32, CARD_HEIGHT = HEIGHT + 2 * SCROLL_STEPS };

static uint8_t card_y[CARD_HEIGHT][WIDTH], card_u[CARD_HEIGHT / 2][WIDTH / 2], card_v[CARD_HEIGHT / 2][WIDTH / 2];

struct clip open_clip(const char *path, int frames) {
  int file = file_open(path, FILE_READ);
  if (file < 0) fail("yuv: cannot open %s", path);
  int length = file_length(file);
  if (length < 0 || length % FRAME_BYTES) fail("yuv: %s is not whole 4:2:0 frames of %d by %d", path, WIDTH, HEIGHT);
  if (length / FRAME_BYTES < frames) fail("yuv: %s ends at frame %d, before %d", path, length / FRAME_BYTES, frames);
  return (struct clip){path, file};
}

/* Rings of brightness over a wash of colour. */
struct clip draw_clip(void) {
  for (int y = 0; y < CARD_HEIGHT / 2; y++) {
    for (int x = 0; x < WIDTH / 2; x++) {
      uint8_t *upper = &card_y[2 * y][2 * x], *lower = &card_y[2 * y + 1][2 * x];
      int level = 40 + (((x - 100) * (x - 100) + (y - 70) * (y - 70)) >> 4 & 127) + y / 4;
      upper[0] = lower[1] = level;
      upper[1] = lower[0] = level + 4;
      card_u[y][x] = 170 - y / 2;
      card_v[y][x] = 84 + x / 2;
    }
  }
  return (struct clip){NULL, 0};
}

struct yuv_frame read_frame(const struct clip *clip, int number) {
  static uint8_t bytes[FRAME_BYTES];
  if (!clip->path) {
    int step = number % SCROLL_STEPS;
    return (struct yuv_frame){card_y[2 * step], card_u[step], card_v[step]};
  }
  if (!file_seek(clip->file, (number - 1) * FRAME_BYTES) || !file_read_all(clip->file, bytes, FRAME_BYTES)) {
    fail("yuv: cannot read %s", clip->path);
  }
  return frame_at(bytes);
}
