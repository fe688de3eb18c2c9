# driver.c repeats the network's address and interrupt number.
extends: realview-eb
devices:
  network:
    type: ./network.ts
    base: 0x10200000
    clock: 1MHz
    interrupt: gic.60
    options: { seed: 1, longestBurst: 8, spacingCycles: 30, meanGapCycles: 2000 }
