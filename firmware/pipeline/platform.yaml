# Two processors and an accelerator on one bus. system.h repeats the addresses and interrupt numbers.
processors:
  front: { cpu: arm7tdmi, clock: 100MHz } # runs the image on the command line
  back: { cpu: arm7tdmi, clock: 100MHz, image: ../images/pipeline-back.arm.elf }
memories:
  ram: { base: 0x0, size: 128MiB }
  exchange: { base: 0x20000000, size: 4KiB, shared: true, waitN: 1 }
bus: { clock: 50MHz, arbitration: round-robin }
devices:
  gic: { type: gic, base: 0x10040000 }
  uart: { type: pl011, base: 0x10009000 }
  mail: { type: mailbox, base: 0x10100000, interrupts: { irq0: gic.48, irq1: gic.49 }, options: { depth: 4 } }
  dma: { type: dma, base: 0x10101000, interrupt: gic.50, processor: front }
  dct: { type: ./dct-accelerator.ts, base: 0x10200000, interrupt: gic.51, options: { computeCycles: 80 } }
