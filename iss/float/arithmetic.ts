/**
 * A double holds the product of two singles exactly. Their quotient, or a root, is either exact or further from every
 * rounding boundary than a double's error. Only sums need care.
 */
import { Flag } from "../conditions.js";
import { Fpscr, raise, Rounding, roundingOf } from "./fpscr.js";
import { roundToSingle, sumRoundedToOdd } from "./round.js";
import { bitsOf, isNan, isSignalling, nanFrom, unpack } from "./single.js";

export const Order = { less: Flag.n, equal: Flag.z | Flag.c, greater: Flag.c, unordered: Flag.c | Flag.v };

export function add(words: Int32Array, a: number, b: number): number {
  return finish(words, sum(words, unpack(words, a), unpack(words, b)), a, b);
}

export function subtract(words: Int32Array, a: number, b: number): number {
  return finish(words, sum(words, unpack(words, a), -unpack(words, b)), a, b);
}

export function multiply(words: Int32Array, a: number, b: number): number {
  return finish(words, unpack(words, a) * unpack(words, b), a, b);
}

export function divide(words: Int32Array, a: number, b: number): number {
  const dividend = unpack(words, a);
  const quotient = dividend / unpack(words, b);
  const isPole = Math.abs(quotient) === Infinity && Number.isFinite(dividend);
  return isPole ? raise(words, Fpscr.divisionByZero, bitsOf(quotient)) : finish(words, quotient, a, b);
}

export function squareRoot(words: Int32Array, a: number): number {
  return finish(words, Math.sqrt(unpack(words, a)), a, 0);
}

/** `a * b + addend`, rounded once. */
export function fusedMultiplyAdd(words: Int32Array, a: number, b: number, addend: number): number {
  const product = unpack(words, a) * unpack(words, b);
  const value = sum(words, product, unpack(words, addend));
  if (!Number.isNaN(value)) return roundToSingle(words, value);
  // Zero times infinity is invalid even beside a quiet NaN.
  const isInvalid = Number.isNaN(product) && !isNan(a) && !isNan(b) && !isSignalling(addend);
  return nanFrom(words, isInvalid ? 0 : addend, a, b);
}

/** Gives NZCV. With `signals`, a quiet NaN is invalid too. */
export function compare(words: Int32Array, a: number, b: number, signals: number): number {
  const left = unpack(words, a);
  const right = unpack(words, b);
  if (left === right) return Order.equal;
  if (left < right) return Order.less;
  if (left > right) return Order.greater;
  return raise(words, signals || isSignalling(a) || isSignalling(b) ? Fpscr.invalid : 0, Order.unordered);
}

/** What cancels is +0, except when rounding down. */
function sum(words: Int32Array, left: number, right: number): number {
  const value = sumRoundedToOdd(left, right);
  return value === 0 && roundingOf(words) === Rounding.down ? -(-left - right) : value;
}

function finish(words: Int32Array, value: number, a: number, b: number): number {
  return Number.isNaN(value) ? nanFrom(words, a, b) : roundToSingle(words, value);
}
