/* Nothing in this file calls a stage, so each one stays a real function. */
#include "stages.h"

uint8_t output[OUTPUT_BYTES];
int output_length;
uint32_t pending_bits;
int pending_count, previous_dc;

/* Past the right and bottom edges, the last pixel repeats. */
void readblock(const struct picture *picture, int left, int top, int *block) {
  const uint8_t *palette = picture->palette;
  int last_x = picture->width - 1, last_y = picture->height - 1;
  for (int y = top; y < top + 8; y++) {
    const uint8_t *row = picture->top_row + (y < last_y ? y : last_y) * picture->row_step_bytes;
    for (int x = left; x < left + 8; x++) {
      int column = x < last_x ? x : last_x;
      *block++ = palette ? palette[row[column]] : grey_level(row + 3 * column);
    }
  }
}

/* Cn is cos(n pi / 16) / 2, with 13 fraction bits. */
enum { C1 = 4017, C2 = 3784, C3 = 3406, C4 = 2896, C5 = 2276, C6 = 1567, C7 = 799 };

/* Sums of mirrored values give the even frequencies, and their differences the odd ones. */
static void transform_line(int *line, int step, int shift) {
  int s0 = line[0] + line[7 * step], d0 = line[0] - line[7 * step];
  int s1 = line[step] + line[6 * step], d1 = line[step] - line[6 * step];
  int s2 = line[2 * step] + line[5 * step], d2 = line[2 * step] - line[5 * step];
  int s3 = line[3 * step] + line[4 * step], d3 = line[3 * step] - line[4 * step];
  int half = 1 << (shift - 1);
  line[0] = (C4 * (s0 + s1 + s2 + s3) + half) >> shift;
  line[2 * step] = (C2 * (s0 - s3) + C6 * (s1 - s2) + half) >> shift;
  line[4 * step] = (C4 * (s0 - s1 - s2 + s3) + half) >> shift;
  line[6 * step] = (C6 * (s0 - s3) - C2 * (s1 - s2) + half) >> shift;
  line[step] = (C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3 + half) >> shift;
  line[3 * step] = (C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3 + half) >> shift;
  line[5 * step] = (C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3 + half) >> shift;
  line[7 * step] = (C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3 + half) >> shift;
}

void dct(int *block) {
  for (int index = 0; index < 64; index++) block[index] -= 128;
  for (int row = 0; row < 8; row++) transform_line(block + 8 * row, 1, 10);
  for (int column = 0; column < 8; column++) transform_line(block + column, 8, 13);
}

void quantize(int *block) {
  for (int index = 0; index < 64; index++) {
    int step = 8 * quantizer_steps[index], value = block[index];
    block[index] = (value < 0 ? value - step / 2 : value + step / 2) / step;
  }
}

void zigzag(const int *block, int *ordered) {
  for (int index = 0; index < 64; index++) ordered[index] = block[zigzag_order[index]];
}

/* For each symbol, its code times 256 plus the code's length. */
static uint32_t dc_codes[12], ac_codes[256];
static int codes_ready;

enum { END_OF_BLOCK = 0x00, SIXTEEN_ZEROS = 0xf0 };

static void assign_codes(const uint8_t *table, uint32_t *codes) {
  const uint8_t *symbol = table + 16;
  uint32_t code = 0;
  for (int length = 1; length <= 16; length++, code <<= 1) {
    for (int count = table[length - 1]; count > 0; count--) codes[*symbol++] = code++ << 8 | length;
  }
}

void put_bits(uint32_t bits, int count) {
  pending_bits = pending_bits << count | (bits & ((1u << count) - 1));
  for (pending_count += count; pending_count >= 8; pending_count -= 8) {
    uint8_t byte = pending_bits >> (pending_count - 8);
    output[output_length++] = byte;
    if (byte == 0xff) output[output_length++] = 0; /* or it would read as a marker */
  }
}

static void put_coefficient(const uint32_t *codes, int zeros_before, int value) {
  int size = 0;
  for (int magnitude = value < 0 ? -value : value; magnitude; magnitude >>= 1) size++;
  uint32_t code = codes[zeros_before << 4 | size];
  put_bits(code >> 8, code & 0xff);
  put_bits(value < 0 ? value - 1 : value, size);
}

/* The first call also builds the code tables, so it is a poor guide to the cost of the others. */
void huffencode(const int *ordered) {
  if (!codes_ready) {
    assign_codes(dc_table, dc_codes);
    assign_codes(ac_table, ac_codes);
    codes_ready = 1;
  }
  put_coefficient(dc_codes, 0, ordered[0] - previous_dc);
  previous_dc = ordered[0];
  int zeros = 0;
  for (int index = 1; index < 64; index++) {
    if (ordered[index] == 0) {
      zeros++;
      continue;
    }
    for (; zeros >= 16; zeros -= 16) put_bits(ac_codes[SIXTEEN_ZEROS] >> 8, ac_codes[SIXTEEN_ZEROS] & 0xff);
    put_coefficient(ac_codes, zeros, ordered[index]);
    zeros = 0;
  }
  if (zeros) put_bits(ac_codes[END_OF_BLOCK] >> 8, ac_codes[END_OF_BLOCK] & 0xff);
}
