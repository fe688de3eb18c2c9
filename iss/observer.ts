/** What the engines tell someone who follows a core's control flow. Being observed changes no simulated result. */
import type { Instruction } from "./instruction.js";

/** Of the instruction at one address. */
export interface Tally {
  runs: number;
  cycles: number;
}

/** What an observer keeps for a decoded instruction. */
export interface Site {
  readonly tally: Tally;
  /** Whether going straight on from it must be told as a jump. */
  readonly endsFunction: boolean;
  /** Whether it returns if it jumps, without linking, to just after the latest call. */
  readonly mayReturn: boolean;
}

export interface Span {
  readonly address: number;
  readonly sizeBytes: number;
}

/** The words of an entry in the log of translated code. `site` is an index above an `EventKind`. */
export const enum EventWord {
  site,
  cyclesLeft,
  target,
  stackPointer,
  count,
}
export const enum EventKind {
  jump,
  linkedJump,
  stackPointer,
  /** Added to a jump from a site that `mayReturn`. */
  mayReturn = 4,
}
export const EVENT_KIND_BITS = 3;
/** A run this short cannot fill the log: an instruction logs at most twice, and every other one takes time. */
export const MAX_OBSERVED_CYCLES = 2 ** 15;
export const MAX_LOG_WORDS = 4 * MAX_OBSERVED_CYCLES * EventWord.count;

/**
 * The interpreter announces each instruction, and the observer works out what the one before did. Translated code adds
 * to the tallies itself, and tells only of the jumps and stack pointers that matter.
 */
export interface Observer {
  siteOf(instruction: Instruction): Site;
  /** `cycles` and `instructions` are the core's totals. An instruction that stalls or faults may begin again. */
  begin(site: Site, cycles: number, instructions: number): void;
  /** Catches up with the core. No engine may be running. */
  settle(): void;
  /** The core is about to leave the running code for a handler, and to come back later. */
  interrupt(): void;
  /** The core stands at a handler's start. The time since the observer last settled is the handler's. */
  enterHandler(): void;
  /** The program has ended, and never reaches the instruction at which the core stands. */
  noteExit(): void;

  /** For how many cycles from now code may be translated or skipped. After that, every instruction must be announced. */
  readonly unwatchedCycles: number;
  /** Whether there are instructions that must always be announced, and whether this is one. */
  readonly isSelective: boolean;
  watches(instruction: Instruction): boolean;
  /** Where the jump can go without being told. */
  quietTargets(site: Site): Span;
  /** Before translated code runs. Returns the values of SP that need not be told, or nothing if nothing need be. */
  beginNative(): Span | undefined;
  /** The log up to the word `end`. Its times count down to `endCycles`. An index keeps its site while `sites` is the same list. */
  noteEvents(log: Int32Array, end: number, sites: readonly Site[], endCycles: number): void;
  endNative(): void;

  /**
   * Calls `interpret`, and counts all that it does `times` more, for a caller that then moves the core on as far.
   * Returns false, and counts nothing more, if `interpret` does or if the repeats cannot be left out.
   */
  repeat(interpret: () => boolean, times: number): boolean;
}
