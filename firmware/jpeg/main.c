/* A baseline greyscale JPEG encoder. */
#include "picture.h"
#include "runtime.h"

#define USAGE "usage: jpeg [IN.bmp OUT.jpg] [REPEATS]"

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

static OPAQUE struct result encode(const struct picture *picture, const char *path) {
  struct result result = {path, path ? file_open(path, FILE_WRITE) : 0, 0, FNV_START};
  if (result.file < 0) fail("jpeg: cannot create %s", path);
  pending_count = previous_dc = 0;
  put_headers(picture->width, picture->height);
  for (int top = 0; top < picture->height; top += 8) {
    for (int left = 0; left < picture->width; left += 8) {
      int block[64], ordered[64];
      readblock(picture, left, top, block);
      dct(block);
      quantize(block);
      zigzag(block, ordered);
      huffencode(ordered);
      if (output_length > OUTPUT_BYTES - MAX_BLOCK_BYTES) drain_output(&result);
    }
  }
  put_bits(0xff, -pending_count & 7);
  put_marker(END);
  drain_output(&result);
  if (path) file_close(result.file);
  return result;
}

int main(int argc, char **argv) {
  bool has_files = argc >= 3;
  int repeats = argc == 2 || argc == 4 ? parse_count(argv[argc - 1]) : 1;
  if (argc > 4 || repeats < 1) fail(USAGE);
  struct picture picture = has_files ? read_bmp(argv[1]) : draw_test_card();
  while (--repeats) encode(&picture, NULL);
  struct result result = encode(&picture, has_files ? argv[2] : NULL);
  printf("%dx%d: %lu bytes, checksum %08lx\n", picture.width, picture.height, result.length, result.checksum);
  return 0;
}
