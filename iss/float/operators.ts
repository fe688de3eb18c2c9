import { add, compare, divide, fusedMultiplyAdd, multiply, squareRoot, subtract } from "./arithmetic.js";
import { fromFixed, fromHalf, toFixed, toHalf } from "./convert.js";

/** Each takes a core's words, for FPSCR, and up to three operands. Operands and results are bits. */
// prettier-ignore
export const FLOAT_OPERATORS = {
  add, subtract, multiply, divide, squareRoot, fusedMultiplyAdd, compare, toFixed, fromFixed, toHalf, fromHalf,
};
export type FloatOperator = keyof typeof FLOAT_OPERATORS;
export type FloatFunction = (words: Int32Array, a: number, b: number, c: number) => number;
