/* The three stages of the YUV converter. Colours follow BT.601, with Y from 16 to 235. */
#ifndef STAGES_H
#define STAGES_H

#include <stdint.h>

/* equivalents.ts repeats these sizes and this layout. */
enum { WIDTH = 352, HEIGHT = 288, PIXELS = WIDTH * HEIGHT, RGB_BYTES = 3 * PIXELS };

/* Planar 4:2:0: each square of four pixels shares one U and one V. */
struct yuv_frame {
  uint8_t *y, *u, *v;
};

/* `rgb` holds red, green and blue for each pixel, row by row. */
void yuv_to_rgb(const struct yuv_frame *frame, uint8_t *rgb);
void negative(uint8_t *rgb);
void rgb_to_yuv(const uint8_t *rgb, const struct yuv_frame *frame);

#endif
