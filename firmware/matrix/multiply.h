#ifndef MULTIPLY_H
#define MULTIPLY_H

#include "runtime.h"

/* Adds left times right to `product`. All are square, and stored by rows. */
typedef void multiplication(uint32_t *product, const uint32_t *left, const uint32_t *right, int size);

multiplication multiply_naive, multiply_blocked;

#endif
