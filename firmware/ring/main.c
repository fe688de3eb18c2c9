/* Processors in a ring. Each round, every one computes from its neighbour's last result and mails its own on. */
#include "bench/table.h"
#include "mailbox.h"

/* As in platform.yaml. */
#define CHANNELS ((struct mailbox_channel *)0x10100000)
enum { PROCESSORS = 4, FIRST_MAIL_INTERRUPT = 48, MAX_PASSES = 127 };

int main(int argc, char **argv) {
  int place = argc > 1 ? parse_count(argv[1]) : 0, rounds = argc > 2 ? parse_count(argv[2]) : 10;
  bool is_masked = argc > 3 && !strcmp(argv[argc - 1], "masked");
  int passes = argc > 3 + is_masked ? parse_count(argv[3]) : 1;
  if (argc > 4 + is_masked || place < 0 || place >= PROCESSORS || rounds < 1 || rounds >= 1 << 24 || passes < 1 ||
      passes > MAX_PASSES)
    fail("usage: ring [PLACE [ROUNDS [PASSES] [masked]]]");
  struct mailbox_channel *next = &CHANNELS[(place + 1) % PROCESSORS];
  mailbox_listen(&CHANNELS[place], FIRST_MAIL_INTERRUPT + place, place);

  /* The first processor's settings go round once. */
  uint32_t settings = place == 0 ? (uint32_t)rounds << 8 | passes << 1 | is_masked : (uintptr_t)mailbox_receive();
  if (place + 1 < PROCESSORS) mailbox_send(next, (void *)settings);

  uint32_t checksum = fnv_add(FNV_START, place);
  for (uint32_t round = 0; round < settings >> 8; round++) {
    if (settings & 1) interrupts_disable();
    else interrupts_enable();
    for (size_t index = 0; index < (settings >> 1 & MAX_PASSES) * COUNT_OF(workloads); index++) {
      checksum = fnv_add(checksum, workloads[(index + place) % COUNT_OF(workloads)].run(checksum | 1));
    }
    mailbox_send(next, (void *)checksum);
    checksum = fnv_add(checksum, (uintptr_t)mailbox_receive());
  }
  printf("processor %d: checksum %08lx\n", place, checksum);
  return 0;
}
