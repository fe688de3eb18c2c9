import type { Registers } from "../registers.js";
import type { TimingModel } from "../timing/model.js";
import type { DataPort } from "./data-port.js";

/** Executes one of the less common instructions, and returns its cycles or `STALLED`. */
export type Operation = (cyclesLeft: number) => number;

/**
 * Added to the cycles of a store that rewrote code. It is larger than any budget, so the one test for the budget's end
 * also stops a block that has become stale.
 */
export const CODE_CHANGED = 2 ** 28;
export const MAX_BUDGET_CYCLES = 2 ** 27;

/** What operations work on. */
export interface Machine {
  words: Int32Array;
  registers: Registers;
  port: DataPort;
  timing: TimingModel;
}
