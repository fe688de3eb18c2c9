/* First fit on a free list that is kept in address order, so that neighbours can merge. */
#include "heap.h"
#include "runtime.h"

struct chunk {
  size_t size; /* in bytes, with this header */
  struct chunk *next;
};

static struct chunk *free_chunks;
static bool heap_ready;

static struct chunk *chunk_after(struct chunk *chunk) { return (struct chunk *)((char *)chunk + chunk->size); }

static void set_up_heap(void) {
  uintptr_t base = (memory_layout.heap_base + 7) & ~7u, limit = memory_layout.heap_limit & ~7u;
  heap_ready = true;
  if (!base || limit <= base) return;
  free_chunks = (struct chunk *)base;
  *free_chunks = (struct chunk){limit - base, NULL};
}

void *malloc(size_t size) {
  if (!heap_ready) set_up_heap();
  if (size > INT32_MAX) return NULL;
  size = (size + sizeof(struct chunk) + 7) & ~7u;
  for (struct chunk **link = &free_chunks, *chunk; (chunk = *link); link = &chunk->next) {
    if (chunk->size < size) continue;
    *link = chunk->next;
    if (chunk->size > size + sizeof(struct chunk)) {
      struct chunk rest = {chunk->size - size, chunk->next};
      chunk->size = size;
      *link = chunk_after(chunk);
      **link = rest;
    }
    return chunk + 1;
  }
  return NULL;
}

static void merge_with_next(struct chunk *chunk) {
  if (chunk_after(chunk) != chunk->next) return;
  chunk->size += chunk->next->size;
  chunk->next = chunk->next->next;
}

void free(void *memory) {
  if (!memory) return;
  struct chunk *chunk = (struct chunk *)memory - 1, *before = NULL, **link = &free_chunks;
  for (; *link && *link < chunk; link = &before->next) before = *link;
  chunk->next = *link;
  *link = chunk;
  merge_with_next(chunk);
  if (before) merge_with_next(before);
}
