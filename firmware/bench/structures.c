/* Short functions, pointers and branches that depend on the data. */
#include "workloads.h"

static int compare(uint32_t left, uint32_t right) { return (left > right) - (left < right); }

static OPAQUE void quicksort(uint32_t *values, int count, int (*order)(uint32_t, uint32_t)) {
  while (count > 1) {
    uint32_t pivot = values[count / 2];
    int low = 0, high = count - 1;
    while (low <= high) {
      while (order(values[low], pivot) < 0) low++;
      while (order(values[high], pivot) > 0) high--;
      if (low > high) break;
      uint32_t swapped = values[low];
      values[low++] = values[high];
      values[high--] = swapped;
    }
    quicksort(values, high + 1, order);
    values += low;
    count -= low;
  }
}

uint32_t sort(uint32_t seed) {
  static uint32_t values[800];
  for (size_t index = 0; index < COUNT_OF(values); index++) values[index] = next_random(&seed);
  quicksort(values, COUNT_OF(values), compare);
  uint32_t checksum = FNV_START;
  for (size_t index = 0; index < COUNT_OF(values); index++) checksum = fnv_add(checksum, values[index]);
  return checksum;
}

struct node {
  struct node *smaller, *larger;
  uint16_t key, count;
};

static void insert(struct node **link, uint16_t key) {
  while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->smaller : &(*link)->larger;
  if (!*link) {
    if (!(*link = malloc(sizeof **link))) fail("bench: out of memory");
    **link = (struct node){.key = key};
  }
  (*link)->count++;
}

static uint32_t sum_and_free(struct node *node, uint32_t checksum) {
  if (!node) return checksum;
  checksum = fnv_add(sum_and_free(node->smaller, checksum), node->key * node->count);
  checksum = sum_and_free(node->larger, checksum);
  free(node);
  return checksum;
}

uint32_t tree(uint32_t seed) {
  struct node *root = NULL;
  for (int index = 0; index < 1500; index++) insert(&root, next_random(&seed) % 256);
  return sum_and_free(root, FNV_START);
}

/* Formats a log, then searches it. */
uint32_t text(uint32_t seed) {
  static const char *const levels[] = {"debug", "info", "warning", "error"};
  static char log[4096];
  size_t length = 0;
  for (int line = 0; line < 50; line++) {
    uint32_t value = next_random(&seed);
    length += snprintf(log + length, sizeof log - length, "%04d %-8s %lu\n", line, levels[value % 4], value >> 8);
  }
  uint32_t checksum = FNV_START;
  for (size_t level = 0; level < COUNT_OF(levels); level++) {
    size_t word_length = strlen(levels[level]);
    for (size_t at = 0; at + word_length <= length; at++) {
      if (!memcmp(log + at, levels[level], word_length)) checksum = fnv_add(checksum, at);
    }
  }
  return checksum;
}
