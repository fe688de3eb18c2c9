#include "picture.h"
#include "runtime.h"

enum { FILE_HEADER_BYTES = 14, INFO_HEADER_BYTES = 40, MAX_SIDE = 65535 };

static uint32_t read16(const uint8_t *bytes) { return bytes[0] | bytes[1] << 8; }
static uint32_t read32(const uint8_t *bytes) { return read16(bytes) | read16(bytes + 2) << 16; }

static const uint8_t *read_whole_file(const char *path, uint32_t *length) {
  int file = file_open(path, FILE_READ);
  if (file < 0) fail("jpeg: cannot open %s", path);
  *length = file_length(file);
  uint8_t *bytes = malloc(*length);
  if (!bytes) fail("jpeg: %s does not fit in memory", path);
  for (uint32_t done = 0, count; done < *length; done += count) {
    if (!(count = file_read(file, bytes + done, *length - done))) fail("jpeg: cannot read %s", path);
  }
  file_close(file);
  return bytes;
}

static const uint8_t *grey_palette(const uint8_t *colours, uint32_t count) {
  static uint8_t palette[256];
  for (uint32_t index = 0; index < count; index++) palette[index] = grey_level(colours + 4 * index);
  return palette;
}

struct picture read_bmp(const char *path) {
  uint32_t length;
  const uint8_t *bytes = read_whole_file(path, &length);
  if (length < 2 || memcmp(bytes, "BM", 2)) fail("jpeg: %s is not a BMP file", path);
  if (length < FILE_HEADER_BYTES + INFO_HEADER_BYTES) fail("jpeg: %s is cut short", path);

  uint32_t pixels_offset = read32(bytes + 10), info_bytes = read32(bytes + 14), depth = read16(bytes + 28);
  if (info_bytes < INFO_HEADER_BYTES) fail("jpeg: %s has an OS/2 header; save it as a Windows BMP", path);
  if (depth != 8 && depth != 24) fail("jpeg: %s has %lu bits a pixel; save it with 8 or 24", path, depth);
  if (read32(bytes + 30)) fail("jpeg: %s is compressed; save it uncompressed", path);

  uint32_t width = read32(bytes + 18), height = read32(bytes + 22);
  bool top_down = (int32_t)height < 0;
  if (top_down) height = -height;
  if (!width || !height || width > MAX_SIDE || height > MAX_SIDE) {
    fail("jpeg: %s is %lu by %lu; a side must have 1 to %d pixels", path, width, height, MAX_SIDE);
  }

  uint32_t row_bytes = (width * (depth / 8) + 3) & ~3u, colours = depth == 8 ? read32(bytes + 46) : 0;
  if (depth == 8 && !colours) colours = 256;
  if (colours > 256) fail("jpeg: %s has a palette of more than 256 colours", path);
  if (pixels_offset + (uint64_t)row_bytes * height > length) fail("jpeg: %s is cut short", path);
  if (FILE_HEADER_BYTES + (uint64_t)info_bytes + 4 * colours > pixels_offset) {
    fail("jpeg: %s has pixels that overlap its header", path);
  }

  return (struct picture){
      .top_row = bytes + pixels_offset + (top_down ? 0 : row_bytes * (height - 1)),
      .row_step_bytes = top_down ? row_bytes : -row_bytes,
      .width = width,
      .height = height,
      .palette = colours ? grey_palette(bytes + FILE_HEADER_BYTES + info_bytes, colours) : NULL,
  };
}

/* A ringed disc on a gradient, above a chequered floor. It is cheap, so that the stages dominate a run. */
struct picture draw_test_card(void) {
  enum { WIDTH = 166, HEIGHT = 96 };
  static uint8_t pixels[HEIGHT][WIDTH], palette[256];
  for (int level = 0; level < 256; level++) palette[level] = level;
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      int distance_squared = (x - 100) * (x - 100) + (y - 40) * (y - 40);
      if (distance_squared < 900) pixels[y][x] = 250 - (distance_squared >> 1 & 127);
      else if (y < 68) pixels[y][x] = 40 + y + x / 2;
      else pixels[y][x] = ((x + y) & 16) == (y << 2 & 16) ? 60 : 170;
    }
  }
  return (struct picture){pixels[0], WIDTH, WIDTH, HEIGHT, palette};
}
