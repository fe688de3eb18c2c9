/* The file around the coded blocks. */
#ifndef CONTAINER_H
#define CONTAINER_H

#include "runtime.h"
#include "stages.h"

enum marker { FRAME = 0xc0, HUFFMAN = 0xc4, START = 0xd8, END = 0xd9, SCAN = 0xda, QUANTIZER = 0xdb, JFIF = 0xe0 };

struct result {
  const char *path; /* null if the bytes are only counted */
  int file;
  uint32_t length, checksum;
};

static void drain_output(struct result *result) {
  for (int index = 0; index < output_length; index++) result->checksum = fnv_add(result->checksum, output[index]);
  if (result->path && !file_write(result->file, output, output_length)) fail("jpeg: cannot write %s", result->path);
  result->length += output_length;
  output_length = 0;
}

static void put_bytes(const void *bytes, int length) {
  memcpy(output + output_length, bytes, length);
  output_length += length;
}

static void put_marker(enum marker marker) { put_bytes((uint8_t[]){0xff, marker}, 2); }

/* Every segment here has less than 256 bytes, and starts with one that says what the rest is. */
static void put_segment(enum marker marker, uint8_t first, const void *rest, int rest_length) {
  put_marker(marker);
  put_bytes((uint8_t[]){0, rest_length + 3, first}, 3);
  put_bytes(rest, rest_length);
}

static void put_headers(int width, int height) {
  uint8_t steps[64];
  for (int index = 0; index < 64; index++) steps[index] = quantizer_steps[zigzag_order[index]];
  put_marker(START);
  /* Version 1.1, square pixels, no thumbnail. */
  put_segment(JFIF, 'J', "FIF\0\1\1\0\0\1\0\1\0\0", 13);
  put_segment(QUANTIZER, 0, steps, sizeof steps);
  /* 8 bits a sample; one component, not subsampled. */
  put_segment(FRAME, 8, (uint8_t[]){height >> 8, height, width >> 8, width, 1, 1, 0x11, 0}, 8);
  put_segment(HUFFMAN, 0x00, dc_table, sizeof dc_table);
  put_segment(HUFFMAN, 0x10, ac_table, sizeof ac_table);
  /* That component, with tables 0, from coefficient 0 to 63. */
  put_segment(SCAN, 1, (uint8_t[]){1, 0, 0, 63, 0}, 5);
}

#endif
