#ifndef PICTURE_H
#define PICTURE_H

#include "stages.h"

/* Reads an uncompressed BMP file of 8 or 24 bits a pixel, or says what is wrong with it and exits. */
struct picture read_bmp(const char *path);
/* A test card of the paper's size, 166 by 96. */
struct picture draw_test_card(void);

#endif
