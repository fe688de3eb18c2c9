import type { Policy } from "../../glue/machine/processor.js";
import { Slot } from "../../iss/memory/layout.js";
import { CODE, DATA } from "./cases.js";
import { machineCode } from "./encoder.js";
import { Rig } from "./rig.js";

/** A Cortex-M4 that runs these 32-bit instructions again and again, with `DATA` in r0. */
export function fpuRig(policy: Policy, ...lines: string[]) {
  const rig = new Rig({ cpu: "cortex-m4", policy });
  const { core } = rig;
  core.memory.write(CODE, machineCode(...lines.flatMap((line) => line.split(" ", 2)), "beff"));
  return {
    nativeInstructions: () => rig.nativeInstructions,
    /** The operands go to s0 and up. */
    run(fpscr: number, operands: number[]) {
      core.words.set(operands, Slot.float);
      [core.words[0], core.words[Slot.fpscr], core.words[Slot.fpuReady]] = [DATA, fpscr, 1];
      core.registers.location = CODE + 1;
      const stop = rig.run(1000);
      if (stop !== "exit") throw new Error(stop);
      return core;
    },
  };
}
