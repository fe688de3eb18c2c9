/* A baseline greyscale JPEG encoder. */
#include "container.h"
#include "picture.h"

#define USAGE "usage: jpeg [IN.bmp OUT.jpg] [REPEATS]"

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
