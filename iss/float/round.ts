/** From a double that is exact, or that lies on the same side of every rounding boundary as the exact value. */
import { Fpscr, isSet, raise, Rounding, roundingOf } from "./fpscr.js";
import { bitsOf, INFINITY, SIGN } from "./single.js";

interface Format {
  fractionBits: number;
  lowestExponent: number;
  signBit: number;
  /** The first pattern after the finite numbers. */
  limit: number;
}

const SINGLE: Format = { fractionBits: 23, lowestExponent: -126, signBit: SIGN, limit: INFINITY };
export const HALF: Format = { fractionBits: 10, lowestExponent: -14, signBit: 0x8000, limit: 0x7c00 };
/** It has no infinities or NaNs, and one more exponent. */
export const ALTERNATIVE_HALF: Format = { ...HALF, limit: 0x8000 };

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);
const DOUBLE_BIAS = 1023;

/** For the exponents of normal doubles. It is much quicker than `**`. */
export function powerOfTwo(exponent: number): number {
  return POWERS[exponent + DOUBLE_BIAS];
}

const POWERS = Float64Array.from({ length: 2 * DOUBLE_BIAS }, (_, index) => {
  doubleWords[1] = index << 20;
  return double[0];
});

/** `value` is not a NaN. */
export function roundToSingle(words: Int32Array, value: number, rounding = roundingOf(words)): number {
  const magnitude = Math.abs(value);
  if (magnitude === 0 || magnitude === Infinity) return bitsOf(value);
  if (magnitude < powerOfTwo(SINGLE.lowestExponent)) {
    if (isSet(words, Fpscr.flushToZero)) return raise(words, Fpscr.underflow, value < 0 ? SIGN : 0);
  } else if (rounding === Rounding.nearest) {
    const rounded = Math.fround(value);
    if (Number.isFinite(rounded)) return raise(words, rounded === value ? 0 : Fpscr.inexact, bitsOf(rounded));
  }
  return roundTo(SINGLE, words, value, rounding);
}

/** `value` is finite and not zero. Arm decides whether it is tiny before rounding. */
export function roundTo(format: Format, words: Int32Array, value: number, rounding: Rounding): number {
  const { fractionBits, lowestExponent, signBit, limit } = format;
  double[0] = Math.abs(value);
  const ownExponent = (doubleWords[1] >> 20) - DOUBLE_BIAS;
  const exponent = Math.max(ownExponent, lowestExponent);
  const scaled = value * powerOfTwo(fractionBits - exponent);
  const significand = roundToInteger(scaled, rounding);
  // The leading bit adds one to the exponent's field, and so does a carry out of the fraction.
  const bits = (exponent - lowestExponent) * powerOfTwo(fractionBits) + Math.abs(significand);
  const sign = value < 0 ? signBit : 0;
  if (bits < limit) {
    const flags = ownExponent < lowestExponent ? Fpscr.inexact | Fpscr.underflow : Fpscr.inexact;
    return raise(words, significand === scaled ? 0 : flags, sign | bits);
  }
  if (format === ALTERNATIVE_HALF) return raise(words, Fpscr.invalid, sign | (limit - 1));
  const goesOut = rounding === Rounding.nearest || rounding === (value < 0 ? Rounding.down : Rounding.up);
  return raise(words, Fpscr.overflow | Fpscr.inexact, sign | (goesOut ? limit : limit - 1));
}

export function roundToInteger(value: number, rounding: Rounding): number {
  if (rounding === Rounding.towardZero) return Math.trunc(value);
  if (rounding !== Rounding.nearest) return rounding === Rounding.up ? Math.ceil(value) : Math.floor(value);
  const rounded = Math.round(value);
  return rounded - value === 0.5 ? rounded - (rounded & 1) : rounded;
}

/**
 * The sum, or if a double cannot hold that, the one of its two neighbours whose last bit is set. No boundary of a
 * narrower format is odd, so rounding again gives what rounding once would.
 */
export function sumRoundedToOdd(left: number, right: number): number {
  const sum = left + right;
  const error = Math.abs(left) < Math.abs(right) ? left - (sum - right) : right - (sum - left);
  if (error === 0 || !Number.isFinite(sum)) return sum;
  double[0] = sum;
  if (error < 0 !== sum < 0 && (doubleWords[0] & 1) === 0 && doubleWords[0]-- === 0) doubleWords[1]--;
  doubleWords[0] |= 1;
  return double[0];
}
