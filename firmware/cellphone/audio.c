/* It has the stages of an MP3 decoder, on a stream of random bits: entropy decoding, a transform and a filter. */
#include "work.h"

#define TAPS 32

int audio_block[64];
uint32_t audio_checksum = FNV_START;

static uint32_t stream = 1, bits, bit_count;
static int8_t history[TAPS + 64];
static const int8_t window[TAPS] = {-1,  -2,  -3, -4, -3, 0,  5,  14, 27, 43, 61, 80, 98, 113, 123, 127,
                                    123, 113, 98, 80, 61, 43, 27, 14, 5,  0,  -3, -4, -3, -2,  -1,  0};

static int read_bit(void) {
  if (!bit_count) {
    bits = next_random(&stream);
    bit_count = 32;
  }
  return bits >> --bit_count & 1;
}

static int read_rice_code(int low_bits) {
  int value = 0;
  while (read_bit()) value++;
  while (low_bits--) value = value << 1 | read_bit();
  return read_bit() ? -value : value;
}

void decode_block(void) {
  int low_bits = next_random(&stream) & 3;
  for (int index = 0; index < 64; index++) audio_block[index] = 128 + read_rice_code(low_bits);
}

/* With factors of 8 bits, its cycles do not depend on the accelerator's result, which a task set's call lacks. */
void synthesize_block(void) {
  for (int index = 0; index < TAPS; index++) history[index] = history[64 + index];
  for (int index = 0; index < 64; index++) history[TAPS + index] = audio_block[index] >> 2;
  for (int index = 0; index < 64; index++) {
    int sample = 0;
    for (int tap = 0; tap < TAPS; tap++) sample += window[tap] * history[index + tap];
    audio_checksum = 33 * audio_checksum + sample;
  }
}
