#ifndef PICTURE_H
#define PICTURE_H

#include "runtime.h"
#include "stages.h"

static inline size_t bytes_of(const struct image *image) { return image->width * image->height * sizeof(struct pixel); }

/* The caller frees the pixels. */
struct image new_image(int width, int height);
/* Reads the next picture of a binary PPM file. Returns false at the end. Says what is wrong with a bad one and exits. */
bool read_ppm(int file, const char *path, struct image *image);
bool write_ppm(int file, const struct image *image);
/* A test card of the paper's size, 192 by 144. */
struct image draw_test_card(void);

#endif
