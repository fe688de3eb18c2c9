/** The Cortex-M0 has three stages and the M0+ two. Both are taken with the one-cycle multiplier. */
import type { Instruction } from "../instruction.js";
import { writesPc } from "../usage.js";
import { costOf, HOST_CALL, itemsOf } from "./cortex-m.js";
import type { MProfileTiming } from "./model.js";

export const CORTEX_M0 = withPipeline({ refillCycles: 2, entryCycles: 16 });
export const CORTEX_M0_PLUS = withPipeline({ refillCycles: 1, entryCycles: 15 });

function withPipeline({ refillCycles, entryCycles }: { refillCycles: number; entryCycles: number }): MProfileTiming {
  return {
    thumbFetchBytes: 4,
    executed(instruction) {
      const refills = writesPc(instruction.action);
      return costOf(instruction, cyclesOf(instruction, refillCycles), { items: itemsOf(instruction), refills });
    },
    skipped: (instruction) => costOf(instruction, 1),
    hostCall: HOST_CALL,
    exceptionCycles: { entry: entryCycles, return: entryCycles - 6, tailChain: entryCycles - 9, floatContext: 0 },
  };
}

function cyclesOf(instruction: Instruction, refillCycles: number): number {
  const { action, sizeBytes } = instruction;
  // BL, MRS, MSR and the barriers.
  if (sizeBytes === 4) return 2 + refillCycles;
  if (action.kind === "waitForInterrupt" || action.kind === "waitForEvent") return 2;
  return 1 + itemsOf(instruction) + (writesPc(action) ? refillCycles : 0);
}
