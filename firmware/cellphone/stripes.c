#include "jpeg/container.h"
#include "work.h"

enum { WIDTH = 640, HEIGHT = 480 };

uint32_t jpeg_checksum;

static uint8_t pixels[8][WIDTH], greys[256];
static struct result result = {.checksum = FNV_START};
static int top;

/* A slope, with noise of up to 6 bits. */
static void draw_stripe(uint32_t stripe) {
  uint32_t noise = stripe | 1, mask = (4u << (stripe & 0xff) / 52) - 1;
  for (int y = 0; y < 8; y++) {
    for (int x = 0; x < WIDTH; x++) pixels[y][x] = (x + top + y) / 8 + (next_random(&noise) & mask);
  }
}

static void begin_picture(void) {
  for (int level = 0; level < 256; level++) greys[level] = level;
  pending_count = previous_dc = 0;
  put_headers(WIDTH, HEIGHT);
}

void encode_stripe(uint32_t stripe) {
  static const struct picture picture = {pixels[0], WIDTH, WIDTH, 8, greys};
  if (top == 0) begin_picture();
  draw_stripe(stripe);
  for (int left = 0; left < WIDTH; left += 8) {
    int block[64], ordered[64];
    readblock(&picture, left, 0, block);
    dct(block);
    quantize(block);
    zigzag(block, ordered);
    huffencode(ordered);
    if (output_length > OUTPUT_BYTES - MAX_BLOCK_BYTES) drain_output(&result);
  }
  top += 8;
  if (top == HEIGHT) {
    put_bits(0xff, -pending_count & 7);
    put_marker(END);
    top = 0;
  }
  drain_output(&result);
  jpeg_checksum = result.checksum;
}
