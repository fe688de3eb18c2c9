import type { Core } from "../core.js";
import type { Advance } from "../model.js";
import type { Os } from "../os.js";
import { Atga } from "./atga.js";
import { predictPreemptionNs, someWaits } from "./prediction.js";

/** How a task's execution is cut into waits of the kernel. */
export interface TimeAdvance {
  /** Whether a task's code only goes on after the scheduler has had its say, even if its delay is over. */
  schedulesFirst?: boolean;
  /** For a core with a task: the longest that its next step may be. It also sets `isInterruptible` and `isInFallback`. */
  stepNs(core: Core): number;
  /** How far the task's code may run ahead. */
  accumulationNs(core: Core): number;
}

export function timeAdvanceFor(advance: Advance, os: Os): TimeAdvance {
  const { calendar } = os;
  switch (advance.mode) {
    case "exact":
      return { stepNs: (core) => core.task!.sliceLeftNs, accumulationNs: () => calendar.nextNs - calendar.nowNs };
    case "live":
      return {
        stepNs: (core) => Math.min(core.task!.sliceLeftNs, advance.stepNs ?? Infinity),
        accumulationNs: () => 0,
      };
    case "conventional":
      return {
        schedulesFirst: true,
        accumulationNs: () => 0,
        stepNs(core) {
          core.isInterruptible = false;
          return advance.granularityNs;
        },
      };
    case "predictive":
      return {
        accumulationNs: () => 0,
        stepNs(core) {
          core.isInterruptible = false;
          core.isInFallback = someWaits(core, os);
          return Math.min(predictPreemptionNs(core, os), core.isInFallback ? advance.granularityNs : Infinity);
        },
      };
    case "atga":
      return new Atga(os, advance.accumulates, advance.granularityNs);
  }
}
