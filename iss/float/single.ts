/** The bits of a single-precision number, and its NaNs. */
import { Fpscr, isSet, raise } from "./fpscr.js";

export const SIGN = 1 << 31;
export const INFINITY = 0x7f800000;
export const SMALLEST_NORMAL = 0x00800000;
const DEFAULT_NAN = 0x7fc00000;
const QUIET = 0x00400000;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

export function bitsOf(value: number): number {
  single[0] = value;
  return singleBits[0];
}

/** An operand's value. Flush-to-zero applies. */
export function unpack(words: Int32Array, bits: number): number {
  const flushes = (bits & INFINITY) === 0 && bits << 1 !== 0 && isSet(words, Fpscr.flushToZero);
  singleBits[0] = flushes ? raise(words, Fpscr.inputDenormal, bits & SIGN) : bits;
  return single[0];
}

export function isNan(bits: number): boolean {
  return (bits & ~SIGN) > INFINITY;
}

export function isSignalling(bits: number): boolean {
  return isNan(bits) && (bits & QUIET) === 0;
}

/** The first signalling NaN wins, and then the first quiet one. If there is neither, the operation was invalid. */
export function nanFrom(words: Int32Array, a: number, b = 0, c = 0): number {
  const signalling = isSignalling(a) ? a : isSignalling(b) ? b : isSignalling(c) ? c : 0;
  const chosen = signalling || (isNan(a) ? a : isNan(b) ? b : isNan(c) ? c : 0);
  const result = chosen === 0 || isSet(words, Fpscr.defaultNan) ? DEFAULT_NAN : chosen | QUIET;
  return raise(words, chosen === signalling ? Fpscr.invalid : 0, result);
}
