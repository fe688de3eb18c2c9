/** The barrel shifter. A shift is flattened to a small integer and an amount. */
import { rotateRight } from "../bits.js";
import type { Operand } from "../instruction.js";
import { Slot } from "../memory/layout.js";

export const enum ShiftForm {
  lsl,
  lsr,
  asr,
  ror,
  rrx,
  /** Added to a shift whose amount is the number of the register that holds it. */
  byRegister = 8,
}

// prettier-ignore
const FORMS = { lsl: ShiftForm.lsl, lsr: ShiftForm.lsr, asr: ShiftForm.asr, ror: ShiftForm.ror, rrx: ShiftForm.rrx };

export function flattenShift(operand: Exclude<Operand, { kind: "immediate" }>): [form: ShiftForm, amount: number] {
  const form = FORMS[operand.shift];
  return operand.kind === "register" ? [form, operand.amount] : [form + ShiftForm.byRegister, operand.rs];
}

function carryOf(words: Int32Array): number {
  return (words[Slot.flags] >> 1) & 1;
}

export function operandValue(words: Int32Array, operand: Operand): number {
  if (operand.kind === "immediate") return operand.value;
  return shiftedValue(words, words[operand.rm], ...flattenShift(operand));
}

export function shiftedValue(words: Int32Array, value: number, form: ShiftForm, amount: number): number {
  const distance = form >= ShiftForm.byRegister ? words[amount] & 0xff : amount;
  switch (form & ~ShiftForm.byRegister) {
    case ShiftForm.lsr:
      return distance < 32 ? (value >>> distance) | 0 : 0;
    case ShiftForm.asr:
      return value >> (distance < 32 ? distance : 31);
    case ShiftForm.lsl:
      return distance < 32 ? value << distance : 0;
    case ShiftForm.ror:
      return rotateRight(value, distance & 31);
    default:
      return (value >>> 1) | (carryOf(words) << 31);
  }
}

/** The last bit shifted out, or the old C if nothing is shifted. */
export function shiftedCarry(words: Int32Array, value: number, form: ShiftForm, amount: number): number {
  const distance = form >= ShiftForm.byRegister ? words[amount] & 0xff : amount;
  if (distance === 0) return carryOf(words);
  const shift = form & ~ShiftForm.byRegister;
  if (distance > 32 && shift !== ShiftForm.ror) return shift === ShiftForm.asr ? value >>> 31 : 0;
  return (value >> (shift === ShiftForm.lsl ? 32 - distance : distance - 1)) & 1;
}
