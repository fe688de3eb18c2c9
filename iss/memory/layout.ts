/** The simulator keeps its own data in one window of the target's address space, which the guest cannot reach. */

export const WINDOW_BITS = 28;
export const WINDOW_BYTES = 2 ** WINDOW_BITS;
export const PAGE_BITS = 12;
/** The code marks have a byte for each granule, and in it a bit for each word. */
export const GRANULE_BITS = 5;

const MIB = 2 ** 20;

/** Offsets into the simulator's window. Only the pages that are touched take host memory. */
export const Area = {
  coreState: 0,
  pageFlags: 1 * MIB,
  /** Those of the instrumented equivalents. */
  counters: 2 * MIB,
  entryTable: 16 * MIB,
  equivalents: 32 * MIB,
  equivalentsEnd: 127 * MIB,
  /** It ends a little before the window does, as several marks may be read at once. */
  codeMarks: 127 * MIB,
} as const;

export const enum PageFlag {
  ram = 1,
  /** This page and both its neighbours are RAM that holds no code, so one check covers a whole stack frame. */
  plainSurroundings = 2,
}

/** The words of a core's state that follow r0 to r15. Word 15 is only a place for an instruction's view of PC. */
export const enum Slot {
  flags = 16,
  /** The mode and the interrupt masks. */
  control = 17,
  /** The location of the next instruction. */
  next = 18,
  /** An indirect jump to this location, or with SP above `watchedStack`, ends the run. */
  watchedReturn = 19,
  watchedStack = 20,
  /** For the interpreter: a temporary, a place for unwanted results, and a word that is always zero. */
  spare = 21,
  discard = 22,
  zero = 23,
  /** From here on, the words are the translator's. */
  translator = 24,
  count = 64,
}
