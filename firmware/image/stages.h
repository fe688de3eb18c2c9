/* The six stages of the image processor. */
#ifndef STAGES_H
#define STAGES_H

#include <stdint.h>

/* equivalents.ts repeats these layouts. */
struct pixel {
  uint8_t red, green, blue;
};

struct image {
  int width, height;
  struct pixel *pixels; /* row by row, from the top */
};

/* Where a stage takes two images, they have one size and do not overlap. */
void black_and_white(const struct image *from, struct image *to);
void night_view(struct image *image);
/* Replaces the right half with a reflection of the left. */
void mirror(struct image *image);
void flip_horizontally(struct image *image);
void flip_vertically(struct image *image);
void blur(const struct image *from, struct image *to);

#endif
