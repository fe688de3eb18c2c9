/* Messages are pointers into shared memory. A processor receives on one channel, and may send on any. */
#ifndef MAILBOX_H
#define MAILBOX_H

#include "board.h"

struct mailbox_channel {
  volatile uint32_t data, status, control, reserved[5];
};

void mailbox_listen(struct mailbox_channel *channel, int interrupt, int core);
/* Sleeps until there is a message. */
void *mailbox_receive(void);
/* Spins while the channel is full. */
void mailbox_send(struct mailbox_channel *channel, void *message);

#endif
