/* Hashes packets as they arrive, and computes in between. It never sleeps, and prints nothing that depends on time. */
#include "bench/workloads.h"
#include "driver.h"

static OPAQUE uint32_t hash_packet(uint32_t hash, const uint8_t *bytes, size_t length) {
  while (length--) hash = fnv_add(hash, *bytes++);
  return hash;
}

/* Short, as packets wait for it. */
static OPAQUE void compute_in_background(uint32_t *state) {
  for (int count = 0; count < 100; count++) next_random(state);
}

int main(int argc, char **argv) {
  int count = argc > 1 ? parse_count(argv[1]) : 200, rounds = argc > 2 ? parse_count(argv[2]) : 1;
  if (argc > 4 || count < 1 || rounds < 0 || (argc > 3 && strcmp(argv[3], "annotate"))) {
    fail("usage: packets [COUNT [HASH_ROUNDS [annotate]]]");
  }
  uint32_t checksum = FNV_START, byte_count = 0, background_state = 1;
  network_start(count, argc > 3);
  for (int done = 0; done < count; done++) {
    struct packet packet;
    while (!network_peek(&packet)) compute_in_background(&background_state);
    for (int round = 0; round < rounds; round++) checksum = hash_packet(checksum, packet.bytes, packet.length);
    byte_count += packet.length;
    network_release();
  }
  uart_printf("%d packets, %lu bytes, checksum %08lx\n", count, byte_count, checksum);
  return 0;
}
