#include "multiply.h"

#define BLOCK_SIZE 32

struct range {
  int first, end;
};

static inline void multiply_part(uint32_t *product, const uint32_t *left, const uint32_t *right, int size,
                                 struct range rows, struct range columns, struct range terms) {
  for (int row = rows.first; row < rows.end; row++) {
    for (int column = columns.first; column < columns.end; column++) {
      uint32_t sum = 0;
      for (int term = terms.first; term < terms.end; term++) sum += left[row * size + term] * right[term * size + column];
      product[row * size + column] += sum;
    }
  }
}

void multiply_naive(uint32_t *product, const uint32_t *left, const uint32_t *right, int size) {
  struct range all = {0, size};
  multiply_part(product, left, right, size, all, all, all);
}

static struct range block_at(int first, int size) {
  return (struct range){first, first + BLOCK_SIZE < size ? first + BLOCK_SIZE : size};
}

void multiply_blocked(uint32_t *product, const uint32_t *left, const uint32_t *right, int size) {
  for (int row = 0; row < size; row += BLOCK_SIZE) {
    for (int column = 0; column < size; column += BLOCK_SIZE) {
      for (int term = 0; term < size; term += BLOCK_SIZE) {
        multiply_part(product, left, right, size, block_at(row, size), block_at(column, size), block_at(term, size));
      }
    }
  }
}
