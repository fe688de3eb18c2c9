#include "runtime.h"

typedef uint32_t __attribute__((may_alias)) word;

void *memcpy(void *to, const void *from, size_t length) {
  uint8_t *target = to;
  const uint8_t *source = from;
  if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
    for (; length >= 4; length -= 4, target += 4, source += 4) *(word *)target = *(const word *)source;
  }
  while (length--) *target++ = *source++;
  return to;
}

void *memmove(void *to, const void *from, size_t length) {
  /* This memcpy goes upwards, which is safe unless the target starts inside the source. */
  if ((uintptr_t)to - (uintptr_t)from >= length) return memcpy(to, from, length);
  while (length--) ((uint8_t *)to)[length] = ((const uint8_t *)from)[length];
  return to;
}

void *memset(void *to, int value, size_t length) {
  for (uint8_t *target = to; length--;) *target++ = value;
  return to;
}

int memcmp(const void *left, const void *right, size_t length) {
  for (const uint8_t *a = left, *b = right; length--; a++, b++) {
    if (*a != *b) return *a - *b;
  }
  return 0;
}

uint32_t checksum_add(uint32_t checksum, const void *bytes, size_t length) {
  const word *words = bytes;
#pragma GCC unroll 8
  for (size_t count = length / 4; count; count--) checksum = 33 * checksum + *words++;
  for (size_t index = 0; index < length % 4; index++) checksum = 33 * checksum + ((const uint8_t *)words)[index];
  return checksum;
}

size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

int strcmp(const char *left, const char *right) {
  while (*left && *left == *right) left++, right++;
  return (uint8_t)*left - (uint8_t)*right;
}

int parse_count(const char *text) {
  if (!*text || strlen(text) > 9) return -1;
  int value = 0;
  for (; *text; text++) {
    if (*text < '0' || *text > '9') return -1;
    value = value * 10 + *text - '0';
  }
  return value;
}
