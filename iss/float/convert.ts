/** Between single precision and fixed point, of which integers are a case, or half precision. */
import { Fpscr, isSet, raise, Rounding, roundingOf } from "./fpscr.js";
import { ALTERNATIVE_HALF, HALF, powerOfTwo, roundTo, roundToInteger, roundToSingle } from "./round.js";
import { bitsOf, INFINITY, nanFrom, SIGN, unpack } from "./single.js";

/** A fixed-point format is one small integer, so that it can be an operand. */
export const enum Fixed {
  fractionBits = 63,
  unsigned = 64,
  /** 16 bits, extended to a word. */
  short = 128,
  /** Otherwise it rounds toward zero on the way to fixed point, and to nearest on the way back. */
  roundsByFpscr = 256,
}

export function highestOf(format: number): number {
  return powerOfTwo((format & Fixed.short ? 15 : 31) + (format & Fixed.unsigned ? 1 : 0)) - 1;
}

export function lowestOf(format: number): number {
  return format & Fixed.unsigned ? 0 : -highestOf(format) - 1;
}

export function toFixed(words: Int32Array, a: number, format: number): number {
  const scaled = unpack(words, a) * powerOfTwo(format & Fixed.fractionBits);
  const rounded = roundToInteger(scaled, format & Fixed.roundsByFpscr ? roundingOf(words) : Rounding.towardZero);
  const saturated = Math.max(lowestOf(format), Math.min(highestOf(format), rounded));
  // A NaN is unequal to itself, and gives zero.
  return raise(words, saturated !== rounded ? Fpscr.invalid : rounded !== scaled ? Fpscr.inexact : 0, saturated | 0);
}

/** A short operand has been extended already. */
export function fromFixed(words: Int32Array, a: number, format: number): number {
  const value = (format & Fixed.unsigned ? a >>> 0 : a) * powerOfTwo(-(format & Fixed.fractionBits));
  return roundToSingle(words, value, format & Fixed.roundsByFpscr ? roundingOf(words) : Rounding.nearest);
}

const DROPPED_BITS = 13;
const HALF_FRACTION = 0x3ff;

/** Flush-to-zero never applies to a half. */
export function toHalf(words: Int32Array, a: number): number {
  const value = unpack(words, a);
  const format = isSet(words, Fpscr.alternativeHalf) ? ALTERNATIVE_HALF : HALF;
  const sign = a < 0 ? HALF.signBit : 0;
  if (Number.isFinite(value)) return value === 0 ? sign : roundTo(format, words, value, roundingOf(words));
  if (format !== HALF) return raise(words, Fpscr.invalid, Number.isNaN(value) ? sign : sign | (format.limit - 1));
  const special = Number.isNaN(value) ? nanFrom(words, a) : a;
  return (special < 0 ? HALF.signBit : 0) | HALF.limit | ((special >> DROPPED_BITS) & HALF_FRACTION);
}

/** From the lower halfword. */
export function fromHalf(words: Int32Array, a: number): number {
  const sign = (a << 16) & SIGN;
  const fraction = a & HALF_FRACTION;
  const field = a & HALF.limit;
  if (field === HALF.limit && !isSet(words, Fpscr.alternativeHalf)) {
    const special = sign | INFINITY | (fraction << DROPPED_BITS);
    return fraction === 0 ? special : nanFrom(words, special);
  }
  const significand = field === 0 ? fraction : fraction + HALF_FRACTION + 1;
  const exponent = HALF.lowestExponent + Math.max(0, (field >> HALF.fractionBits) - 1);
  return sign | bitsOf(significand * powerOfTwo(exponent - HALF.fractionBits));
}
