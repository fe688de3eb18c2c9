/** The simulator keeps its own data in one window of the target's address space, which the guest cannot reach. */

export const WINDOW_BITS = 28;
export const WINDOW_BYTES = 2 ** WINDOW_BITS;
export const PAGE_BITS = 12;
export const PAGE_BYTES = 2 ** PAGE_BITS;
/** The code marks have a byte for each granule, and in it a bit for each word. */
export const GRANULE_BITS = 5;

const MIB = 2 ** 20;

/** Offsets into the simulator's window. Only the pages that are touched take host memory. */
export const Area = {
  pageFlags: 1 * MIB,
  /** Those of the instrumented equivalents. */
  counters: 2 * MIB,
  /** A byte for each page, of which an instrumented equivalent must tell when it touches them. */
  guardedPages: 4 * MIB,
  /** For each page, a halfword for ARM and one for Thumb state: what wait states add to a jump there. */
  refillWaits: 5 * MIB,
  /** A word for each page; see `packWaits`. */
  pageWaits: 9 * MIB,
  cores: 13 * MIB,
  /** The cores of a processor divide it. */
  entryTable: 16 * MIB,
  equivalents: 32 * MIB,
  equivalentsEnd: 119 * MIB,
  undoLog: 119 * MIB,
  /** For an observed core, which never keeps an undo log. Only that log's first word is left to it. */
  probes: 119 * MIB + 4096,
  /** The observer's own: a part that the cores take turns in, and one that they divide. */
  replay: 125 * MIB - 8192,
  replaySlots: 125 * MIB,
  /** It ends a little before the window does, as several marks may be read at once. */
  codeMarks: 127 * MIB,
} as const;

/** Offsets into a core's part of `Area.cores`. There is room for 32 cores. */
export const CoreArea = {
  state: 0,
  filterHits: 1024,
  dataFilter: 2 ** 15,
  fetchFilter: 2 ** 16,
  sizeBytes: 3 * 2 ** 15,
} as const;

export const enum PageFlag {
  /** Target memory has its bytes. That includes ROM. */
  ram = 1,
  /** This page and both its neighbours are direct and hold no code, so one check covers a whole stack frame. */
  plainSurroundings = 2,
  /** An engine may just make the access. */
  directRead = 4,
  directWrite = 8,
  /** The access needs no bus. If it is not direct, it has wait states, or is cached or logged. */
  localRead = 16,
  localWrite = 32,
  cached = 64,
  plainRam = ram | directRead | directWrite | localRead | localWrite,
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
  /** Zero while an engine runs, and between IT blocks. From here to `written`, translated code keeps nothing in locals. */
  itState = 48,
  /** The Q flag, as 0 or 1, and the four GE flags. */
  saturated = 49,
  greaterOrEqual = 50,
  /** 1 from LDREX until STREX, CLREX or an exception, and what it has loaded. */
  exclusive = 51,
  exclusiveValue = 52,
  fpscr = 53,
  /** Not zero while a floating-point instruction can just run. See `ExceptionModel.prepareFpu`. */
  fpuReady = 54,
  /** Eight words for the special registers of a Cortex-M. */
  special = 56,
  /** The bits of s0 to s31. */
  float = 64,
  /** Among those, as no core has both. */
  cp15 = 80,
  /** The items that an instruction is about to write, for the `MemorySystem`. */
  written = 96,
  count = 128,
}
