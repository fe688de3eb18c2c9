# Four processors that compute and exchange messages. main.c repeats the mailbox's address and interrupt numbers.
processors:
  a: {} # runs the image on the command line
  b: { image: ../images/ring.arm.elf, args: ["1"] }
  c: { image: ../images/ring.arm.elf, args: ["2"] }
  d: { image: ../images/ring.arm.elf, args: ["3"] }
memories:
  ram: { base: 0x0, size: 128MiB }
devices:
  gic: { type: gic, base: 0x10040000 }
  mail:
    type: mailbox
    base: 0x10100000
    options: { channels: 4 }
    interrupts: { irq0: gic.48, irq1: gic.49, irq2: gic.50, irq3: gic.51 }
