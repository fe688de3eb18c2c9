#include "mailbox.h"

enum { NOT_EMPTY = 1 << 0, FULL = 1 << 1 };
enum { SILENT, INTERRUPTS };

static struct mailbox_channel *inbox;
static volatile bool mail_arrived;

/* The message stays in the channel, so the line has to be silenced. */
static void mailbox_interrupt(void) {
  inbox->control = SILENT;
  mail_arrived = true;
}

void mailbox_listen(struct mailbox_channel *channel, int interrupt, int core) {
  inbox = channel;
  gic_attach(interrupt, core, mailbox_interrupt);
}

void *mailbox_receive(void) {
  if (!(inbox->status & NOT_EMPTY)) {
    mail_arrived = false;
    inbox->control = INTERRUPTS;
    SLEEP_UNTIL(mail_arrived);
  }
  void *message = (void *)inbox->data;
  compiler_barrier();
  return message;
}

void mailbox_send(struct mailbox_channel *channel, void *message) {
  compiler_barrier();
  while (channel->status & FULL) continue;
  channel->data = (uintptr_t)message;
}
