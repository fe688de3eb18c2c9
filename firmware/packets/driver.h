#ifndef DRIVER_H
#define DRIVER_H

#include "board.h"

struct packet {
  const uint8_t *bytes;
  size_t length;
};

/* With `annotate`, the handler makes the semihosting call of `--sync adaptive`. */
void network_start(int packet_count, bool annotate);
/* Gives the oldest packet, if there is one. It stays the oldest until it is released. */
bool network_peek(struct packet *packet);
void network_release(void);

#endif
