#include "port.h"

static uint8_t *claim_slot(struct queue *queue, size_t *offset) {
  uint8_t *slot = queue->items + *offset;
  *offset += queue->item_bytes;
  if (*offset == queue->size_bytes) *offset = 0;
  return slot;
}

void queue_send(struct queue *queue, const void *item) {
  semaphore_take(&queue->vacant);
  uint32_t state = port_lock();
  memcpy(claim_slot(queue, &queue->write_offset), item, queue->item_bytes);
  port_unlock(state);
  semaphore_give(&queue->filled);
}

void queue_receive(struct queue *queue, void *item) {
  semaphore_take(&queue->filled);
  uint32_t state = port_lock();
  memcpy(item, claim_slot(queue, &queue->read_offset), queue->item_bytes);
  port_unlock(state);
  semaphore_give(&queue->vacant);
}
