import { Slot } from "../memory/layout.js";

export const enum Fpscr {
  invalid = 1,
  divisionByZero = 2,
  overflow = 4,
  underflow = 8,
  inexact = 0x10,
  inputDenormal = 0x80,
  roundingShift = 22,
  rounding = 3 << roundingShift,
  flushToZero = 1 << 24,
  defaultNan = 1 << 25,
  alternativeHalf = 1 << 26,
  flagsShift = 28,
  /** The other bits read as zero. */
  implemented = 0xf7c0009f | 0,
}

export const enum Rounding {
  nearest,
  up,
  down,
  towardZero,
}

export function roundingOf(words: Int32Array): Rounding {
  return (words[Slot.fpscr] >> Fpscr.roundingShift) & 3;
}

export function isSet(words: Int32Array, bit: Fpscr): boolean {
  return (words[Slot.fpscr] & bit) !== 0;
}

/** Sets cumulative flags, and passes `result` on. */
export function raise(words: Int32Array, flags: number, result: number): number {
  words[Slot.fpscr] |= flags;
  return result;
}
