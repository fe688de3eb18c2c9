/** Data-processing instructions. Each opcode has a closure of its own, which V8 optimises apart from the others. */
import { Flag } from "../conditions.js";
import type { Alu, AluOpcode } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import type { Operation } from "./operation.js";
import { carryOf, flatten, operandCarry, operandValue as value } from "./shifter.js";

type Maker = (r: Int32Array, d: number, n: number, form: number, m: number, by: number, cycles: number) => Operation;

// prettier-ignore
const PLAIN: Partial<Record<AluOpcode, Maker>> = {
  and: (r, d, n, form, m, by, cycles) => () => ((r[d] = r[n] & value(r, form, m, by)), cycles),
  eor: (r, d, n, form, m, by, cycles) => () => ((r[d] = r[n] ^ value(r, form, m, by)), cycles),
  orr: (r, d, n, form, m, by, cycles) => () => ((r[d] = r[n] | value(r, form, m, by)), cycles),
  bic: (r, d, n, form, m, by, cycles) => () => ((r[d] = r[n] & ~value(r, form, m, by)), cycles),
  mov: (r, d, _, form, m, by, cycles) => () => ((r[d] = value(r, form, m, by)), cycles),
  mvn: (r, d, _, form, m, by, cycles) => () => ((r[d] = ~value(r, form, m, by)), cycles),
  add: (r, d, n, form, m, by, cycles) => () => ((r[d] = (r[n] + value(r, form, m, by)) | 0), cycles),
  sub: (r, d, n, form, m, by, cycles) => () => ((r[d] = (r[n] - value(r, form, m, by)) | 0), cycles),
  rsb: (r, d, n, form, m, by, cycles) => () => ((r[d] = (value(r, form, m, by) - r[n]) | 0), cycles),
  adc: (r, d, n, form, m, by, cycles) => () => ((r[d] = (r[n] + value(r, form, m, by) + carryOf(r)) | 0), cycles),
  sbc: (r, d, n, form, m, by, cycles) => () => ((r[d] = (r[n] + ~value(r, form, m, by) + carryOf(r)) | 0), cycles),
  rsc: (r, d, n, form, m, by, cycles) => () => ((r[d] = (~r[n] + value(r, form, m, by) + carryOf(r)) | 0), cycles),
};

// prettier-ignore
const SETTING_FLAGS: Record<AluOpcode, Maker> = {
  and: (r, d, n, form, m, by, cycles) => () => ((r[d] = logical(r, r[n] & value(r, form, m, by), form, m, by)), cycles),
  eor: (r, d, n, form, m, by, cycles) => () => ((r[d] = logical(r, r[n] ^ value(r, form, m, by), form, m, by)), cycles),
  orr: (r, d, n, form, m, by, cycles) => () => ((r[d] = logical(r, r[n] | value(r, form, m, by), form, m, by)), cycles),
  bic: (r, d, n, form, m, by, cycles) => () => ((r[d] = logical(r, r[n] & ~value(r, form, m, by), form, m, by)), cycles),
  mov: (r, d, _, form, m, by, cycles) => () => ((r[d] = logical(r, value(r, form, m, by), form, m, by)), cycles),
  mvn: (r, d, _, form, m, by, cycles) => () => ((r[d] = logical(r, ~value(r, form, m, by), form, m, by)), cycles),
  tst: (r, _, n, form, m, by, cycles) => () => (logical(r, r[n] & value(r, form, m, by), form, m, by), cycles),
  teq: (r, _, n, form, m, by, cycles) => () => (logical(r, r[n] ^ value(r, form, m, by), form, m, by), cycles),
  add: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, r[n], value(r, form, m, by), 0)), cycles),
  sub: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, r[n], ~value(r, form, m, by), 1)), cycles),
  rsb: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, ~r[n], value(r, form, m, by), 1)), cycles),
  adc: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, r[n], value(r, form, m, by), carryOf(r))), cycles),
  sbc: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, r[n], ~value(r, form, m, by), carryOf(r))), cycles),
  rsc: (r, d, n, form, m, by, cycles) => () => ((r[d] = sum(r, ~r[n], value(r, form, m, by), carryOf(r))), cycles),
  cmp: (r, _, n, form, m, by, cycles) => () => (sum(r, r[n], ~value(r, form, m, by), 1), cycles),
  cmn: (r, _, n, form, m, by, cycles) => () => (sum(r, r[n], value(r, form, m, by), 0), cycles),
};

export function aluOperation(words: Int32Array, action: Alu, cycles: number): Operation {
  const make = (action.setsFlags ? SETTING_FLAGS : PLAIN)[action.opcode]!;
  return make(words, action.rd, action.rn, ...flatten(action.operand), cycles);
}

export function negativeAndZero(result: number): number {
  return ((result >> 28) & Flag.n) | (result === 0 ? Flag.z : 0);
}

function logical(words: Int32Array, result: number, form: number, source: number, amount: number): number {
  const carry = operandCarry(words, form, source, amount);
  words[Slot.flags] = negativeAndZero(result) | (carry << 1) | (words[Slot.flags] & Flag.v);
  return result;
}

/** The adder. A subtraction adds the complement and a carry. */
function sum(words: Int32Array, left: number, right: number, carryIn: number): number {
  const result = (left + right + carryIn) | 0;
  const carry = ((left & right) | ((left | right) & ~result)) >>> 31;
  const overflow = ((left ^ result) & (right ^ result)) >>> 31;
  words[Slot.flags] = negativeAndZero(result) | (carry << 1) | overflow;
  return result;
}
