/* Nothing in this file calls a stage, so each one stays a real function. Factors have 8 fraction bits. */
#include "stages.h"

static uint8_t clip(int level) { return level < 0 ? 0 : level > 255 ? 255 : level; }

void yuv_to_rgb(const struct yuv_frame *frame, uint8_t *rgb) {
  const uint8_t *luma = frame->y;
  for (int row = 0; row < HEIGHT; row++) {
    const uint8_t *u_row = frame->u + row / 2 * (WIDTH / 2), *v_row = frame->v + row / 2 * (WIDTH / 2);
    for (int column = 0; column < WIDTH; column++) {
      int y = 298 * (*luma++ - 16) + 128, u = u_row[column / 2] - 128, v = v_row[column / 2] - 128;
      *rgb++ = clip((y + 409 * v) >> 8);
      *rgb++ = clip((y - 100 * u - 208 * v) >> 8);
      *rgb++ = clip((y + 516 * u) >> 8);
    }
  }
}

void negative(uint8_t *rgb) {
  for (int index = 0; index < RGB_BYTES; index++) rgb[index] = 255 - rgb[index];
}

/* A square's U and V are those of its mean colour. */
void rgb_to_yuv(const uint8_t *rgb, const struct yuv_frame *frame) {
  uint8_t *y = frame->y, *u = frame->u, *v = frame->v;
  for (const uint8_t *pixel = rgb; pixel < rgb + RGB_BYTES; pixel += 3) {
    *y++ = ((66 * pixel[0] + 129 * pixel[1] + 25 * pixel[2] + 128) >> 8) + 16;
  }
  for (int row = 0; row < HEIGHT; row += 2) {
    const uint8_t *upper = rgb + 3 * WIDTH * row, *lower = upper + 3 * WIDTH;
    for (int column = 0; column < WIDTH; column += 2, upper += 6, lower += 6) {
      int red = upper[0] + upper[3] + lower[0] + lower[3];
      int green = upper[1] + upper[4] + lower[1] + lower[4];
      int blue = upper[2] + upper[5] + lower[2] + lower[5];
      *u++ = ((-38 * red - 74 * green + 112 * blue + 512) >> 10) + 128;
      *v++ = ((112 * red - 94 * green - 18 * blue + 512) >> 10) + 128;
    }
  }
}
