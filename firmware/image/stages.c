/* Nothing in this file calls a stage, so each one stays a real function. */
#include "stages.h"

static struct pixel *row_of(const struct image *image, int y) { return image->pixels + y * image->width; }

/* For an assignment of the whole structure, gcc would call memcpy. */
static inline void copy(struct pixel *to, const struct pixel *from) {
  to->red = from->red;
  to->green = from->green;
  to->blue = from->blue;
}

static inline void swap(struct pixel *first, struct pixel *second) {
  struct pixel kept;
  copy(&kept, first);
  copy(first, second);
  copy(second, &kept);
}

void black_and_white(const struct image *from, struct image *to) {
  const struct pixel *source = from->pixels;
  struct pixel *target = to->pixels;
  for (int count = from->width * from->height; count > 0; count--, source++, target++) {
    uint8_t grey = (77 * source->red + 150 * source->green + 29 * source->blue + 128) >> 8;
    *target = (struct pixel){grey, grey, grey};
  }
}

/* An image intensifier: it lifts the shadows, burns out the highlights and glows green. */
void night_view(struct image *image) {
  struct pixel *pixel = image->pixels;
  for (int count = image->width * image->height; count > 0; count--, pixel++) {
    int green = 24 + pixel->green * 3 / 2;
    pixel->red /= 4;
    pixel->green = green > 255 ? 255 : green;
    pixel->blue /= 3;
  }
}

void mirror(struct image *image) {
  for (int y = 0; y < image->height; y++) {
    struct pixel *left = row_of(image, y), *right = left + image->width - 1;
    while (left < right) copy(right--, left++);
  }
}

void flip_horizontally(struct image *image) {
  for (int y = 0; y < image->height; y++) {
    struct pixel *left = row_of(image, y), *right = left + image->width - 1;
    while (left < right) swap(left++, right--);
  }
}

void flip_vertically(struct image *image) {
  int width = image->width;
  for (int top = 0, bottom = image->height - 1; top < bottom; top++, bottom--) {
    struct pixel *upper = row_of(image, top), *lower = row_of(image, bottom);
    for (int x = 0; x < width; x++) swap(upper + x, lower + x);
  }
}

/* Each pixel becomes the mean of the 3 by 3 around it. Past an edge, the last pixel repeats. */
void blur(const struct image *from, struct image *to) {
  int last_x = from->width - 1, last_y = from->height - 1;
  struct pixel *target = to->pixels;
  for (int y = 0; y <= last_y; y++) {
    const struct pixel *rows[3] = {row_of(from, y ? y - 1 : 0), row_of(from, y), row_of(from, y < last_y ? y + 1 : y)};
    for (int x = 0; x <= last_x; x++) {
      int left = x ? x - 1 : 0, right = x < last_x ? x + 1 : x;
      unsigned red = 0, green = 0, blue = 0;
      for (int index = 0; index < 3; index++) {
        const struct pixel *row = rows[index];
        red += row[left].red + row[x].red + row[right].red;
        green += row[left].green + row[x].green + row[right].green;
        blue += row[left].blue + row[x].blue + row[right].blue;
      }
      *target++ = (struct pixel){(red + 4) / 9, (green + 4) / 9, (blue + 4) / 9};
    }
  }
}
