/** Expressions over a core's words. What is written as one needs no code of its own in either engine. */
import { rotateRight } from "./bits.js";
import { FLOAT_OPERATORS, type FloatOperator } from "./float/operators.js";

/** All values are signed 32-bit integers. Comparisons give 0 or 1, and shifts take their amount modulo 32. */
export const OPERATORS = {
  add: (a: number, b: number): number => (a + b) | 0,
  sub: (a: number, b: number): number => (a - b) | 0,
  mul: (a: number, b: number): number => Math.imul(a, b),
  and: (a: number, b: number): number => a & b,
  or: (a: number, b: number): number => a | b,
  xor: (a: number, b: number): number => a ^ b,
  shl: (a: number, b: number): number => a << b,
  shrS: (a: number, b: number): number => a >> b,
  shrU: (a: number, b: number): number => (a >>> b) | 0,
  rotr: rotateRight,
  eq: (a: number, b: number): number => Number(a === b),
  ltS: (a: number, b: number): number => Number(a < b),
  ltU: (a: number, b: number): number => Number(a >>> 0 < b >>> 0),
  clz: (a: number): number => Math.clz32(a),
  /** The upper word of the 64-bit product. */
  mulHighU: unsignedHighProduct,
  mulHighS: (a: number, b: number): number => (unsignedHighProduct(a, b) - ((a >> 31) & b) - ((b >> 31) & a)) | 0,
  /** A division by zero gives zero. */
  divS: (a: number, b: number): number => (a / b) | 0,
  divU: (a: number, b: number): number => ((a >>> 0) / (b >>> 0)) | 0,
  select: (ifSo: number, ifNot: number, test: number): number => (test !== 0 ? ifSo : ifNot),
};
export type Operator = keyof typeof OPERATORS;

/**
 * A number is a constant. A `word` is a register or a `Slot`. A `float` operation reads FPSCR and raises flags in it, so
 * it runs each time that it is written. Operands are worked out from left to right.
 */
export type Term =
  number | { word: number } | { operator: Operator; operands: Term[] } | { float: FloatOperator; operands: Term[] };

export function word(index: number): Term {
  return { word: index };
}

function builder(operator: Operator): (...operands: Term[]) => Term {
  return (...operands) => ({
    operator,
    operands: operands.map((each) => (typeof each === "number" ? each | 0 : each)),
  });
}

/** `Terms.add(word(0), 1)` is r0 + 1. */
export const Terms = Object.fromEntries(Object.keys(OPERATORS).map((name) => [name, builder(name as Operator)])) as {
  [Name in Operator]: (...operands: AsTerms<Parameters<(typeof OPERATORS)[Name]>>) => Term;
};
type AsTerms<Values> = { [Index in keyof Values]: Term };

/** The format of a conversion must be a constant. */
export const FloatTerms = Object.fromEntries(
  Object.keys(FLOAT_OPERATORS).map((float) => [float, (...operands: Term[]) => ({ float, operands })]),
) as Record<FloatOperator, (...operands: Term[]) => Term>;

/** `widthBits` bits from `lowBit` up, extended to a word. */
export function bitField(value: Term, lowBit: number, widthBits: number, signed: boolean): Term {
  const shifted = lowBit === 0 ? value : Terms.shrU(value, lowBit);
  if (!signed) return Terms.and(shifted, 2 ** widthBits - 1);
  return Terms.shrS(Terms.shl(value, 32 - lowBit - widthBits), 32 - widthBits);
}

/** As signed numbers. */
export function clamp(value: Term, lowest: number, highest: number): Term {
  return Terms.select(lowest, Terms.select(highest, value, Terms.ltS(highest, value)), Terms.ltS(value, lowest));
}

export function wordsIn(term: Term): number[] {
  if (typeof term === "number") return [];
  return "word" in term ? [term.word] : term.operands.flatMap(wordsIn);
}

/** Its value, if `valueOf` knows all the words in it. */
export function fold(term: Term, valueOf: (word: number) => number | undefined): number | undefined {
  if (typeof term === "number") return term | 0;
  if ("word" in term) return valueOf(term.word);
  if ("float" in term) return undefined;
  const values = term.operands.map((operand) => fold(operand, valueOf));
  return values.includes(undefined) ? undefined : OPERATORS[term.operator](...(values as [number, number, number]));
}

/** From 16-bit halves, because a double holds only 53 bits. */
function unsignedHighProduct(left: number, right: number): number {
  const middle = Math.imul(left >>> 16, right & 0xffff) + (Math.imul(left & 0xffff, right & 0xffff) >>> 16);
  const other = Math.imul(left & 0xffff, right >>> 16) + (middle & 0xffff);
  return (Math.imul(left >>> 16, right >>> 16) + (middle >>> 16) + (other >>> 16)) | 0;
}
