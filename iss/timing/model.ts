import type { Instruction } from "../instruction.js";
import type { Term } from "../term.js";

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
  /** The cycles that early termination saves, from the registers before the instruction. */
  saved?: Term;
}

/** An instruction's cost where it stands: with the wait states of its own fetch, but not those of a refill. */
export interface Price {
  cost: Cost;
  cycles: number;
  skippedCycles: number;
}

/**
 * The only place that knows what anything costs on a core. A cost may depend on the next three instructions, which
 * `successor` leads to, but never on what has run before. It may be zero only if the successor's is not.
 */
export interface TimingModel {
  thumbFetchBytes: number;
  executed(instruction: Instruction): Cost;
  /** An instruction whose condition fails. */
  skipped(instruction: Instruction): Cost;
  /** A trap that the host serves. */
  hostCall: Cost;
  /** What an unaligned access adds, on a core that splits it. Only the two lowest bits of the address count. */
  unalignedCycles?(widthBytes: number, address: number): number;
}

export interface ClassicTiming extends TimingModel {
  /** From the end of an instruction to the first one of an interrupt's or abort's handler. */
  exceptionEntry: Cost;
}

export interface MProfileTiming extends TimingModel {
  /**
   * `entry` lasts until the handler's first instruction starts. `return` and `tailChain` follow the jump to EXC_RETURN,
   * which costs what any jump of its kind costs. `floatContext` is for storing or loading the FPU's registers.
   */
  exceptionCycles: { entry: number; return: number; tailChain: number; floatContext: number };
}

/** On memory without wait states, and before early termination. */
export function cyclesOf(cost: Cost): number {
  return cost.fetchN + cost.fetchS + cost.dataN + cost.dataS + cost.internal;
}
