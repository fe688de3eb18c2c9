/* A data logger: it smooths each block of sensor samples, and protects the log with a CRC. */
#include <stdint.h>
#include <stdio.h>

#define BLOCKS 100
#define BLOCK_SAMPLES 256
#define WINDOW 8

/* An inlined function has no cycles of its own, and cannot be replaced. */
#define NOINLINE __attribute__((noinline))

/* Stands in for an ADC: a sawtooth with noise. */
NOINLINE void read_sensor(uint16_t *samples, int count) {
  static uint32_t noise = 1;
  for (int i = 0; i < count; i++) {
    noise = noise * 1664525 + 1013904223;
    samples[i] = 8 * i + (noise >> 26);
  }
}

/* Replaces each sample by the mean of the window that starts at it. */
NOINLINE void smooth(uint16_t *samples, int count) {
  for (int i = 0; i + WINDOW <= count; i++) {
    uint32_t sum = 0;
    for (int j = 0; j < WINDOW; j++) sum += samples[i + j];
    samples[i] = sum / WINDOW;
  }
}

/* The CRC-32 of Ethernet and zip, a bit at a time. */
NOINLINE uint32_t crc32(uint32_t crc, const uint8_t *bytes, int length) {
  crc = ~crc;
  for (int i = 0; i < length; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xedb88320 : crc >> 1;
  }
  return ~crc;
}

int main(void) {
  static uint16_t samples[BLOCK_SAMPLES];
  uint32_t crc = 0;
  for (int block = 0; block < BLOCKS; block++) {
    read_sensor(samples, BLOCK_SAMPLES);
    smooth(samples, BLOCK_SAMPLES);
    crc = crc32(crc, (const uint8_t *)samples, sizeof samples);
  }
  printf("%d blocks, CRC %08lx\n", BLOCKS, (unsigned long)crc);
  return 0;
}
