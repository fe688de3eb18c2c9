import { expect, test } from "vitest";
import { loadDisassembler } from "../../../glue/disassembler.js";
import { Duel } from "../../support/random-programs/duel.js";
import { seeds } from "../../support/random.js";

const disassemble = await loadDisassembler();

test.each([
  { firstSeed: 0, policy: "all", hotRuns: 8 },
  { firstSeed: 1e6, policy: "auto", hotRuns: 2 },
  { firstSeed: 2e6, policy: "auto", hotRuns: 12 },
  { firstSeed: 3e6, policy: "auto", hotRuns: 4, picks: true },
  { firstSeed: 4e6, policy: "auto", hotRuns: 3, timed: true },
  { firstSeed: 5e6, policy: "all", hotRuns: 4, timed: true },
  { firstSeed: 6e6, cpu: "arm926", policy: "auto", hotRuns: 3 },
  { firstSeed: 7e6, cpu: "cortex-m0plus", policy: "auto", hotRuns: 3 },
  { firstSeed: 8e6, cpu: "cortex-m3", policy: "auto", hotRuns: 4, picks: true },
  { firstSeed: 9e6, cpu: "cortex-m4", policy: "all", hotRuns: 4 },
  { firstSeed: 10e6, cpu: "cortex-m4", policy: "auto", hotRuns: 3, timed: true },
  { firstSeed: 11e6, policy: "auto", hotRuns: 3, profiled: true },
  { firstSeed: 12e6, policy: "all", hotRuns: 4, timed: true, profiled: true },
  { firstSeed: 13e6, cpu: "cortex-m4", policy: "auto", hotRuns: 3, timed: true, profiled: true },
] as const)(
  "random programs leave the interpreter's state at every stop: %j",
  ({ firstSeed, ...challenger }) => {
    let [instructions, nativeInstructions] = [0, 0];
    for (const seed of seeds(8)) {
      const duel = new Duel(firstSeed + seed, challenger, disassemble);
      duel.run();
      const [reference, other] = duel.rigs;
      expect(reference.nativeInstructions).toBe(0);
      instructions += other.core.instructions;
      nativeInstructions += other.nativeInstructions;
    }
    expect(nativeInstructions / instructions).toBeGreaterThan("timed" in challenger ? 0.25 : 0.4);
  },
  Infinity,
);
