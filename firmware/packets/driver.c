/* The driver of network.ts. */
#include "driver.h"
#include "host.h"

#define SLOT_COUNT 16
#define SLOT_BYTES 256

struct network {
  volatile uint32_t ring, slots, remaining, arrival, release;
};

#define NETWORK ((struct network *)0x10200000)
#define NETWORK_INTERRUPT 60

static _Alignas(SLOT_BYTES) uint8_t ring[SLOT_COUNT][SLOT_BYTES];
static volatile uint32_t lengths[SLOT_COUNT], arrived_count;
static uint32_t released_count;
static bool annotates;

OPAQUE void network_interrupt(void) {
  if (annotates) call_host(TANDEM_ANNOTATE, NULL);
  uint32_t length = NETWORK->arrival;
  if (length) lengths[arrived_count++ % SLOT_COUNT] = length;
}

void network_start(int packet_count, bool annotate) {
  annotates = annotate;
  gic_attach(NETWORK_INTERRUPT, 0, network_interrupt);
  NETWORK->ring = (uintptr_t)ring;
  NETWORK->slots = SLOT_COUNT;
  NETWORK->remaining = packet_count;
  interrupts_enable();
}

bool network_peek(struct packet *packet) {
  if (released_count == arrived_count) return false;
  *packet = (struct packet){ring[released_count % SLOT_COUNT], lengths[released_count % SLOT_COUNT]};
  return true;
}

void network_release(void) {
  released_count++;
  NETWORK->release = 1;
}
