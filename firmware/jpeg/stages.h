/* The five stages, and the state that they share with the rest of the encoder. A block is 8 rows of 8 ints. */
#ifndef STAGES_H
#define STAGES_H

#include <stdint.h>

/* equivalents.ts repeats this layout. */
struct picture {
  const uint8_t *top_row;
  int row_step_bytes; /* negative if the rows are stored bottom-up */
  int width, height;
  const uint8_t *palette; /* the grey level of each one-byte pixel; null if pixels are blue, green, red */
};

/* A Huffman table as a JPEG file gives it: how many codes have 1 to 16 bits, then the symbols in code order. */
extern const uint8_t dc_table[16 + 12], ac_table[16 + 162];
extern const uint8_t quantizer_steps[64], zigzag_order[64];

/* 64 coefficients of up to 26 bits, should every byte need stuffing. */
#define MAX_BLOCK_BYTES 420
#define OUTPUT_BYTES 4096

extern uint8_t output[OUTPUT_BYTES];
extern int output_length;
/* The low `pending_count` bits of `pending_bits` have yet to fill a byte. */
extern uint32_t pending_bits;
extern int pending_count, previous_dc;

static inline int grey_level(const uint8_t *blue_green_red) {
  return (29 * blue_green_red[0] + 150 * blue_green_red[1] + 77 * blue_green_red[2] + 128) >> 8;
}

void readblock(const struct picture *picture, int left, int top, int *block);
/* Grey levels become coefficients that are 8 times too large; quantize divides that out and so rounds only once. */
void dct(int *block);
void quantize(int *block);
void zigzag(const int *block, int *ordered);
/* Needs MAX_BLOCK_BYTES of room in `output`. */
void huffencode(const int *ordered);

/* Appends up to 16 bits to `output`. */
void put_bits(uint32_t bits, int count);

#endif
