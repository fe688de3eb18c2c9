/** Floating-point operations. The host's own arithmetic gives a result, which stands unless FPSCR might have to change. */
import { Order } from "../../../iss/float/arithmetic.js";
import { Fixed, highestOf, lowestOf } from "../../../iss/float/convert.js";
import { Fpscr } from "../../../iss/float/fpscr.js";
import type { FloatOperator } from "../../../iss/float/operators.js";
import { Slot } from "../../../iss/memory/layout.js";
import type { Term } from "../../../iss/term.js";
import type { Code } from "../../wasm/code.js";
import { FloatOp, Op } from "../../wasm/opcodes.js";
import { Import, Local } from "../abi.js";
import { FLOAT_OPERATOR_NAMES, pushAsDouble, pushIsAtEdge, pushIsDenormal, pushIsHalfway } from "../float-call.js";
import type { Emitter } from "./emitter.js";

const OPERANDS = [Local.address, Local.amount, Local.stored];
const [A, B, C] = OPERANDS;
const RESULT = Local.temporary;

/** Each sets `RESULT`, and pushes whether that is in doubt. `format` is the second operand of a conversion. */
const ATTEMPTS: Record<FloatOperator, ((emitter: Emitter, format: number) => void) | undefined> = {
  add: (emitter) => attemptArithmetic(emitter, FloatOp.add, [A, B]),
  subtract: (emitter) => attemptArithmetic(emitter, FloatOp.sub, [A, B]),
  multiply: (emitter) => attemptArithmetic(emitter, FloatOp.mul, [A, B]),
  divide: (emitter) => attemptArithmetic(emitter, FloatOp.div, [A, B]),
  squareRoot: (emitter) => attemptArithmetic(emitter, FloatOp.sqrt, [A]),
  fusedMultiplyAdd: attemptFused,
  compare: attemptCompare,
  toFixed: attemptToFixed,
  fromFixed: attemptFromFixed,
  toHalf: undefined,
  fromHalf: undefined,
};

/** The values of `operands` are on the stack. */
export function applyFloat(emitter: Emitter, operator: FloatOperator, operands: readonly Term[]): void {
  const { code } = emitter;
  for (const local of OPERANDS.slice(0, operands.length).reverse()) code.set(local);
  const call = (): Code => {
    OPERANDS.forEach((local, index) => (index < operands.length ? code.get(local) : code.i32(0)));
    return code.i32(FLOAT_OPERATOR_NAMES.indexOf(operator)).call(Import.float);
  };
  const attempt = ATTEMPTS[operator];
  if (!attempt) return void call();
  attempt(emitter, operands[1] as number);
  code.if();
  call().set(RESULT).end().get(RESULT);
}

/** Whether one of the `modes` is in force, or an inexact result would be the first. */
function pushMindsRounding(emitter: Emitter, modes: number): Code {
  const mask = modes | Fpscr.inexact;
  return emitter.push(Slot.fpscr).with(Op.and, mask).with(Op.ne, Fpscr.inexact);
}

/** Takes a single from the stack. */
function doubtArithmetic(emitter: Emitter): Code {
  emitter.code.op(FloatOp.toBits).set(RESULT);
  pushIsAtEdge(emitter.code, RESULT);
  return pushMindsRounding(emitter, Fpscr.rounding | Fpscr.flushToZero).op(Op.or);
}

function attemptArithmetic(emitter: Emitter, opcode: number, locals: number[]): void {
  for (const local of locals) emitter.code.get(local).op(FloatOp.fromBits);
  emitter.code.op(opcode);
  doubtArithmetic(emitter);
}

function attemptFused(emitter: Emitter): void {
  const { code } = emitter;
  pushAsDouble(code, A);
  pushAsDouble(code, B).op(FloatOp.mul64);
  pushAsDouble(code, C).op(FloatOp.add64).tee(Local.double).op(FloatOp.demote);
  doubtArithmetic(emitter);
  pushIsHalfway(code, Local.double).op(Op.or);
}

function attemptCompare(emitter: Emitter): void {
  const { code } = emitter;
  const pushIf = (opcode: number, order: number): Code =>
    code.get(A).op(FloatOp.fromBits).get(B).op(FloatOp.fromBits).op(opcode).with(Op.mul, order);
  pushIf(FloatOp.lt, Order.less);
  pushIf(FloatOp.eq, Order.equal).op(Op.or);
  pushIf(FloatOp.gt, Order.greater).op(Op.or).tee(RESULT).op(Op.eqz);
  for (const local of [A, B]) pushIsDenormal(code, local).op(Op.or);
}

/** In a double this large, the last bit is worth one. So adding it leaves an integer's bits in the lower word. */
const INTEGER_BIAS = 1.5 * 2 ** 52;

function attemptToFixed(emitter: Emitter, format: number): void {
  const { code } = emitter;
  const pushScaled = (): Code => scale(pushAsDouble(code, A), format & Fixed.fractionBits);
  pushScaled().op(format & Fixed.roundsByFpscr ? FloatOp.nearest64 : FloatOp.trunc64);
  code.tee(Local.double).f64(INTEGER_BIAS).op(FloatOp.add64).op(FloatOp.toBits64).op(Op.wrap).set(RESULT);
  pushScaled();
  doubtConversion(emitter, format);
  code.get(Local.double).f64(lowestOf(format)).op(FloatOp.ge64);
  code.get(Local.double).f64(highestOf(format)).op(FloatOp.le64).op(Op.and).op(Op.eqz).op(Op.or);
  pushIsDenormal(code, A).op(Op.or);
}

function attemptFromFixed(emitter: Emitter, format: number): void {
  const { code } = emitter;
  code.get(A).op(format & Fixed.unsigned ? FloatOp.convertU64 : Op.convertF64);
  scale(code, -(format & Fixed.fractionBits));
  code.tee(Local.double).op(FloatOp.demote).op(FloatOp.toBits).set(RESULT);
  pushAsDouble(code, RESULT);
  doubtConversion(emitter, format);
}

/** The value before rounding and the one after are on the stack and in `Local.double`, either way round. */
function doubtConversion(emitter: Emitter, format: number): void {
  emitter.code.get(Local.double).op(FloatOp.ne64);
  pushMindsRounding(emitter, format & Fixed.roundsByFpscr ? Fpscr.rounding : 0).op(Op.and);
}

function scale(code: Code, exponent: number): Code {
  return exponent === 0 ? code : code.f64(2 ** exponent).op(FloatOp.mul64);
}
