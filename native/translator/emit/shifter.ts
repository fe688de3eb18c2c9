/** The barrel shifter. */
import type { Operand, Shift } from "../../../iss/instruction.js";
import type { Code } from "../../wasm/code.js";
import { Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import { FlagIndex } from "../flag-forms.js";
import type { Emitter } from "./emitter.js";
import { popCarryIfShifted, popFlag, pushFlag } from "./flags.js";

/** WebAssembly takes the amount modulo 32. */
const SHIFT_OPS: Record<Shift, number> = { lsl: Op.shl, lsr: Op.shrU, asr: Op.shrS, ror: Op.rotr };

export function constantOperand(emitter: Emitter, operand: Operand): number | undefined {
  if (operand.kind === "immediate") return operand.value;
  if (operand.kind !== "register" || operand.shift !== "lsl") return undefined;
  const value = emitter.constant(operand.rm);
  return value === undefined ? undefined : value << operand.amount;
}

export function pushOperand(emitter: Emitter, operand: Operand): Code {
  const { code } = emitter;
  if (operand.kind === "immediate") return code.i32(operand.value);
  if (operand.kind === "shiftedByRegister")
    return pushShiftedByRegister(emitter, operand.rm, operand.shift, operand.rs);
  const { rm, shift, amount } = operand;
  if (shift === "lsr" && amount === 32) return code.i32(0);
  emitter.push(rm);
  if (shift !== "rrx") return amount === 0 ? code : code.with(SHIFT_OPS[shift], Math.min(amount, 31));
  code.with(Op.shrU, 1);
  return pushFlag(emitter, FlagIndex.c).with(Op.shl, 31).op(Op.or);
}

/** Sets C to the last bit shifted out. The operand's value must have been pushed, and its registers be unchanged. */
export function setShifterCarry(emitter: Emitter, operand: Operand): void {
  if (operand.kind === "shiftedByRegister") {
    pushCarryByRegister(emitter, operand.rm, operand.shift);
    popCarryIfShifted(emitter);
    return;
  }
  if (operand.kind === "immediate") {
    emitter.code.i32(operand.carry!);
  } else {
    const bit = operand.shift === "lsl" ? 32 - operand.amount : operand.amount - 1;
    emitter.push(operand.rm).with(Op.shrU, bit).with(Op.and, 1);
  }
  popFlag(emitter, FlagIndex.c);
}

function pushShiftedByRegister(emitter: Emitter, rm: number, shift: Shift, rs: number): Code {
  const { code } = emitter;
  emitter.push(rs).with(Op.and, 0xff).set(Local.amount);
  emitter.push(rm).get(Local.amount);
  if (shift === "asr") return orIfAmountOver(code, 31, 31).op(Op.shrS);
  code.op(SHIFT_OPS[shift]);
  return shift === "ror" ? code : orIfAmountOver(code, 31, 0);
}

function pushCarryByRegister(emitter: Emitter, rm: number, shift: Shift): void {
  const { code } = emitter;
  emitter.push(rm);
  if (shift === "lsl") code.i32(32).get(Local.amount).op(Op.sub);
  else code.get(Local.amount).with(Op.sub, 1);
  if (shift === "asr") orIfAmountOver(code, 32, 31);
  code.op(Op.shrU).with(Op.and, 1);
  if (shift === "lsl" || shift === "lsr") orIfAmountOver(code, 32, 0);
}

/** Replaces the value on the stack by `value` if the shift amount exceeds `limit`. */
function orIfAmountOver(code: Code, limit: number, value: number): Code {
  return code.i32(value).get(Local.amount).with(Op.leU, limit).op(Op.select);
}
