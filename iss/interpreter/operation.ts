import type { Registers } from "../registers.js";
import type { DataPort } from "./data-port.js";

/** Executes one decoded instruction, and returns its cycles, plus a `Signal` if it has one. */
export type Operation = () => number;

/** Each is larger than any budget, so that the one test for the budget's end also notices a signal. */
export const Signal = {
  /** The instruction is complete, but code, the mode or the interrupt masks may have changed. */
  stateChanged: 2 ** 28,
  /** The instruction is a trap, and nothing has been done. */
  trap: 2 ** 29,
} as const;

export const MAX_BUDGET_CYCLES = 2 ** 27;

/** What operations work on. */
export interface Machine {
  words: Int32Array;
  registers: Registers;
  port: DataPort;
}
