/**
 * The runtime's `float`, which regions call when their own code is in doubt. It answers the arithmetic that changes no
 * flag, such as a zero, an exact result or one in another mode, and passes the rest to the host.
 */
import { Fpscr, Rounding } from "../../iss/float/fpscr.js";
import { FLOAT_OPERATORS, type FloatFunction, type FloatOperator } from "../../iss/float/operators.js";
import { INFINITY, SMALLEST_NORMAL } from "../../iss/float/single.js";
import { Slot } from "../../iss/memory/layout.js";
import { Code, type Label } from "../wasm/code.js";
import { FloatOp, MemoryOp, Op, Type } from "../wasm/opcodes.js";

/** An operator is passed as its index here. */
export const FLOAT_OPERATOR_NAMES = Object.keys(FLOAT_OPERATORS) as FloatOperator[];

export function hostFloat(words: Int32Array): (a: number, b: number, c: number, operator: number) => number {
  const functions: FloatFunction[] = Object.values(FLOAT_OPERATORS);
  return (a, b, c, operator) => functions[operator](words, a, b, c);
}

const [A, B, C, OPERATOR, RESULT, FPSCR, LEFT, RIGHT, SUM] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
export const FLOAT_CALL_LOCALS = [Type.i32, Type.i32, Type.f64, Type.f64, Type.f64];

export function floatCall(stateAddress: number, hostIndex: number): Code {
  const code = new Code();
  const toHost = code.block();
  code.i32(0).access(MemoryOp.load, stateAddress + 4 * Slot.fpscr);
  code.tee(FPSCR).with(Op.and, Fpscr.flushToZero).if();
  for (const operand of [A, B, C]) pushIsDenormal(code, operand).branchIf(toHost);
  code.end();
  setSides(code, toHost);
  code.get(LEFT).get(RIGHT).op(FloatOp.add64).tee(SUM).op(FloatOp.demote).op(FloatOp.toBits).set(RESULT);

  code.get(SUM).f64(0).op(FloatOp.eq64).if();
  pushRounding(code).with(Op.eq, Rounding.down).branchIf(toHost).get(RESULT).op(Op.return).end();
  pushIsAtEdge(code, RESULT).branchIf(toHost);
  // Taking the larger side from the sum is exact, so the sum is exact if both differences are right.
  code.get(SUM).get(LEFT).op(FloatOp.sub64).get(RIGHT).op(FloatOp.eq64);
  code.get(SUM).get(RIGHT).op(FloatOp.sub64).get(LEFT).op(FloatOp.eq64).op(Op.and).if();
  pushAsDouble(code, RESULT).get(SUM).op(FloatOp.eq64).if();
  code.get(RESULT).op(Op.return).end().else();
  pushIsHalfway(code, SUM).branchIf(toHost).end();

  code.get(FPSCR).with(Op.and, Fpscr.inexact).op(Op.eqz).branchIf(toHost);
  pushRounding(code).if();
  redirect(code, toHost);
  code.end().get(RESULT).op(Op.return).end();
  return code.get(A).get(B).get(C).get(OPERATOR).call(hostIndex);
}

/** Writes the operation as a sum of two doubles. Adding -0 changes nothing. */
function setSides(code: Code, toHost: Label): void {
  const ready = code.block();
  const both = (): Code => pushAsDouble(pushAsDouble(code, A), B);
  const sides: Partial<Record<FloatOperator, () => Code>> = {
    add: both,
    subtract: () => both().op(FloatOp.neg64),
    multiply: () => both().op(FloatOp.mul64).f64(-0),
    divide: () => both().op(FloatOp.div64).f64(-0),
    squareRoot: () => pushAsDouble(code, A).op(FloatOp.sqrt64).f64(-0),
    fusedMultiplyAdd: () => pushAsDouble(both().op(FloatOp.mul64), C),
  };
  const arms = FLOAT_OPERATOR_NAMES.map((name) => sides[name]).map(
    (push) => push && ((): void => void push().set(RIGHT).set(LEFT).branch(ready)),
  );
  code.switch(() => code.get(OPERATOR), arms);
  code.branch(toHost).end();
}

/** Moves the nearest result to its neighbour, if it lies on the wrong side of the sum for the rounding mode. */
function redirect(code: Code, toHost: Label): void {
  pushAsDouble(code, RESULT).get(SUM).op(FloatOp.eq64).branchIf(toHost);
  // Whether the mode rounds away from zero at this sign, and whether the result lies toward zero.
  pushRounding(code).get(RESULT).with(Op.shrU, 31).op(Op.sub).with(Op.eq, Rounding.up);
  pushAsDouble(code, RESULT).op(FloatOp.abs64).get(SUM).op(FloatOp.abs64).op(FloatOp.le64);
  code.op(Op.add).with(Op.sub, 1).get(RESULT).op(Op.add).set(RESULT);
  pushIsAtEdge(code, RESULT).branchIf(toHost);
}

function pushRounding(code: Code): Code {
  return code.get(FPSCR).with(Op.and, Fpscr.rounding).with(Op.shrU, Fpscr.roundingShift);
}

export function pushAsDouble(code: Code, bitsLocal: number): Code {
  return code.get(bitsLocal).op(FloatOp.fromBits).op(FloatOp.promote);
}

export function pushIsDenormal(code: Code, bitsLocal: number): Code {
  code.get(bitsLocal).with(Op.shl, 1).with(Op.sub, 1);
  return code.with(Op.ltU, 2 * SMALLEST_NORMAL - 1);
}

/** Whether a result is anything but a normal number. The smallest one counts too: it may have been rounded up. */
export function pushIsAtEdge(code: Code, bitsLocal: number): Code {
  const lowest = 2 * (SMALLEST_NORMAL + 1);
  code.get(bitsLocal).with(Op.shl, 1).with(Op.sub, lowest);
  return code.with(Op.geU, 2 * INFINITY - lowest);
}

/** Whether a double lies midway between two normal singles. Only there can a second rounding go wrong. */
export function pushIsHalfway(code: Code, doubleLocal: number): Code {
  code.get(doubleLocal).op(FloatOp.toBits64).op(Op.wrap);
  return code.with(Op.shl, 3).with(Op.eq, 1 << 31);
}
