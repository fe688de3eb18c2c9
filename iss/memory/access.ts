/** How an engine asks for an access that it cannot simply make. */

/** A description is one small integer, so that translated code can pass it. */
export const enum AccessBits {
  writes = 1,
  /** With `writes`: a read and a write of one item. */
  swaps = 2,
  /** Translated code cannot throw or wait, so it gets `STALLED` instead and leaves the instruction to the interpreter. */
  translated = 4,
  /** `Slot.written` has not been filled. */
  lacksData = 8,
  /** With `swaps`: what is written comes from the core's `modify`. */
  modifies = 16,
}

export const enum AccessShift {
  width = 5,
  count = 8,
  ownCycles = 16,
}

/** `ownCycles` is what the instruction takes without the access's delay. The bus's cycles pass during them. */
export function describeAccess(kind: "read" | "write" | "swap", widthBytes: number, count = 1, ownCycles = 0): number {
  const bits = kind === "read" ? 0 : kind === "write" ? AccessBits.writes : AccessBits.writes | AccessBits.swaps;
  return bits | (widthBytes << AccessShift.width) | (count << AccessShift.count) | (ownCycles << AccessShift.ownCycles);
}

export const widthOf = (access: number): number => (access >> AccessShift.width) & 7;
export const countOf = (access: number): number => (access >> AccessShift.count) & 0xff;
export const ownCyclesOf = (access: number): number => access >> AccessShift.ownCycles;

/** The instruction cannot run yet, and has had no effect. */
export const STALLED = -1;

/**
 * What lies beyond a core: caches and the bus. Each method is called before the instruction has any effect, with what
 * is left of the engine's budget, and returns the cycles to take from that, or `STALLED`.
 */
export interface MemorySystem {
  /**
   * The engine makes the access to target memory afterwards, so what a device gives is put there. What the instruction
   * writes is in the core's `Slot.written`.
   */
  access(address: number, access: number, cyclesLeft: number): number;
  /** A miss stalls the core before the instruction starts, so an interrupt can come between the two. */
  fetch(address: number, cyclesLeft: number): number;
  readonly polling?: PolledSystem;
}

/** Unsigned. The highest lies beyond 2^32 if a counter wraps round. */
export type WordRange = readonly [lowest: number, highest: number];

/** What it takes to skip the laps of a polling loop. */
export interface PolledSystem {
  /** The bounds of the word that holds `address`, for reads that end by then. Undefined unless they have no effect. */
  foresee(address: number, untilCycles: number): WordRange | undefined;
  /** Adds skipped reads to the statistics. */
  countReads(address: number, widthBytes: number, count: number): void;
  /** A read takes the same time again after a multiple of this. */
  readonly phaseCycles: number;
  /** Counts the accesses that the filters have not answered. */
  cacheLookUps(): number;
}

/** The addresses that a core answers itself. Nothing in target memory or on the bus lies there. */
export interface PrivateBus extends Pick<MemorySystem, "access"> {
  claims(address: number): boolean;
  /** Like that of a `PolledSystem`, for an aligned word. `cycles` is the present. */
  foresee(address: number, cycles: number, untilCycles: number): WordRange | undefined;
  /** For a debugger: an aligned word of the core's own registers, without any effect. Undefined elsewhere. */
  peek(address: number, cycles: number): number | undefined;
  /** For a debugger, where `peek` gives a word. */
  poke(address: number, widthBytes: number, item: number, cycles: number): void;
}

export const enum FilterBits {
  valid = 1,
  writable = 2,
}

/** The line that each set of a first-level cache has used last. Using it again is a hit that changes nothing. */
export interface LineFilter {
  lineBits: number;
  /** Addresses of lines, with `FilterBits`. Their number is a power of two. */
  entries: Int32Array;
  /** One counter, of the data accesses that it has answered. */
  hits: Float64Array;
}

export function filterIndex({ lineBits, entries }: LineFilter, address: number): number {
  return (address >>> lineBits) & (entries.length - 1);
}

export function filterEntry({ lineBits }: LineFilter, address: number): number {
  return (address & (-1 << lineBits)) | FilterBits.valid;
}
