# For both the firmware and tasks.yaml. They and system.h repeat the addresses and interrupt numbers.
extends: realview-eb
devices:
  accelerator:
    type: ../pipeline/dct-accelerator.ts
    base: 0x10200000
    interrupt: gic.50
    options: { computeCycles: 10000 }
  camera: { type: ./camera.ts, base: 0x10201000, clock: 1MHz, interrupt: gic.51 }
