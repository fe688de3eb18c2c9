import type { CompleteSpec } from "./draft.js";
import { mps2 } from "./mps2.js";

export const BUILT_IN_PLATFORMS = new Map<string, CompleteSpec>([
  [
    "realview-eb",
    {
      memories: { ram: { base: 0, size: "128MiB" } },
      devices: {
        gic: { type: "gic", base: 0x10040000 },
        timer0: { type: "sp804", base: 0x10011000, clock: "1MHz", interrupt: "gic.36" },
        timer1: { type: "sp804", base: 0x10012000, clock: "1MHz", interrupt: "gic.37" },
        uart0: { type: "pl011", base: 0x10009000, interrupt: "gic.44" },
      },
    },
  ],
  ["mps2-an385", mps2("cortex-m3", 0x41043850)],
  ["mps2-an386", mps2("cortex-m4", 0x41043860)],
]);
