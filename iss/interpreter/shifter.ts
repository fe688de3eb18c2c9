/** The barrel shifter. An operand is flattened to three small integers, which closures capture cheaply. */
import { rotateRight } from "../bits.js";
import type { Operand } from "../instruction.js";
import { Slot } from "../memory/layout.js";

const IMMEDIATE = 0;
const LSL = 1;
const LSR = 2;
const ASR = 3;
const ROR = 4;
const RRX = 5;
/** Added to a shift whose amount comes from a register. */
const BY_REGISTER = 8;
const FORMS = { lsl: LSL, lsr: LSR, asr: ASR, ror: ROR, rrx: RRX };

/** For an immediate, `source` is its carry or -1, and `amount` its value. For a shift by a register, `amount` is Rs. */
export type FlatOperand = [form: number, source: number, amount: number];

export function flatten(operand: Operand): FlatOperand {
  if (operand.kind === "immediate") return [IMMEDIATE, operand.carry ?? -1, operand.value];
  if (operand.kind === "register") return [FORMS[operand.shift], operand.rm, operand.amount];
  return [FORMS[operand.shift] + BY_REGISTER, operand.rm, operand.rs];
}

export function carryOf(words: Int32Array): number {
  return (words[Slot.flags] >> 1) & 1;
}

export function operandValue(words: Int32Array, form: number, source: number, amount: number): number {
  if (form === IMMEDIATE) return amount;
  return form === LSL ? words[source] << amount : shiftedValue(words, form, words[source], amount);
}

function shiftedValue(words: Int32Array, form: number, value: number, amount: number): number {
  const distance = form > BY_REGISTER ? words[amount] & 0xff : amount;
  switch (form & ~BY_REGISTER) {
    case LSL:
      return distance < 32 ? value << distance : 0;
    case LSR:
      return distance < 32 ? (value >>> distance) | 0 : 0;
    case ASR:
      return value >> Math.min(distance, 31);
    case ROR:
      return rotateRight(value, distance & 31);
    default:
      return (value >>> 1) | (carryOf(words) << 31);
  }
}

/** The last bit shifted out, or the old C if nothing is shifted. */
export function operandCarry(words: Int32Array, form: number, source: number, amount: number): number {
  if (form === IMMEDIATE) return source < 0 ? carryOf(words) : source;
  const distance = form > BY_REGISTER ? words[amount] & 0xff : amount;
  if (distance === 0) return carryOf(words);
  const value = words[source];
  switch (form & ~BY_REGISTER) {
    case LSL:
      return distance <= 32 ? (value >> (32 - distance)) & 1 : 0;
    case LSR:
      return distance <= 32 ? (value >> (distance - 1)) & 1 : 0;
    case ASR:
      return (value >> Math.min(distance - 1, 31)) & 1;
    default:
      return (value >> ((distance - 1) & 31)) & 1;
  }
}
