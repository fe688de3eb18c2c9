import type { Action } from "../instruction.js";

/** Non-sequential (N), sequential (S) and internal (I) cycles. Fetches and data accesses are kept apart. */
export interface Cost {
  fetchN: number;
  fetchS: number;
  dataN: number;
  dataS: number;
  /** The most that it can take. */
  internal: number;
  /** Whether one N and one S of the fetches are at a jump's destination. */
  refills?: boolean;
  earlyTermination?: EarlyTermination;
}

/** One internal cycle is saved for each group of leading bits of a register that only extend the rest. */
export interface EarlyTermination {
  register: number;
  /** Whether leading ones count, as well as zeros. */
  signed: boolean;
  /** The group is `2 ** groupBitsLog2` bits long. */
  groupBitsLog2: number;
}

/** The only place that knows what anything costs on a core. */
export interface TimingModel {
  executed(action: Action): Cost;
  /** An instruction whose condition fails. */
  skipped: Cost;
  /** From the end of an instruction to the first one of an interrupt's or abort's handler. */
  exceptionEntry: Cost;
}

/** On memory without wait states, and before early termination. */
export function cyclesOf(cost: Cost): number {
  return cost.fetchN + cost.fetchS + cost.dataN + cost.dataS + cost.internal;
}

/** The lowest group always takes its cycle. */
export function cyclesSaved(value: number, signed: boolean, groupBitsLog2: number): number {
  return Math.clz32((signed ? value ^ (value >> 31) : value) | 1) >> groupBitsLog2;
}
