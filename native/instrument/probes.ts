/**
 * What is counted in an equivalent. Blocks follow the target's control flow. The rest follow work that is one
 * WebAssembly instruction but takes the target a time that depends on the data.
 */
import type { Code } from "../wasm/code.js";
import { Op } from "../wasm/opcodes.js";
import { MISCELLANEOUS } from "./instructions.js";
import { BULK_WRITES } from "./stores.js";

/** What a count is expected to cost before anything has been measured. */
export interface Feature {
  /** In typical WebAssembly instructions. */
  size: number;
  /** How far its true cost may be from that, in cycles. */
  spreadCycles: number;
}

/** The first of three spare locals of each type. */
export interface Temporaries {
  i32: number;
  i64: number;
}

export interface Probing {
  code: Code;
  temporaries: Temporaries;
  /** Emits code that adds an unsigned 32-bit amount to a new counter. */
  count(feature: Feature, pushAmount: () => void): void;
}

const SELECTS = [0x1b, 0x1c];
const BIT_COUNTS = [0x67, 0x68, 0x69];
/** Signed and unsigned division, then the same for the remainder. */
const FIRST_DIVISION = { i32: 0x6d, i64: 0x7f };

const dataFeature = (spreadCycles: number): Feature => ({ size: 0, spreadCycles });

/** The target has no instructions for division and floating point, so they count as the routines that it calls. */
export function sizeOf(opcode: number): number {
  if (divisionOf(opcode)) return 40;
  const isFloat = (opcode >= 0x5b && opcode <= 0x66) || (opcode >= 0x8d && opcode <= 0xbb && opcode !== Op.wrap);
  if (opcode === Op.extendS || opcode === Op.extendU) return 1;
  return isFloat || (opcode >= MISCELLANEOUS && opcode <= MISCELLANEOUS + 7) ? 80 : 1;
}

export function blockFeature(size: number): Feature {
  return { size, spreadCycles: 2 + size / 2 };
}

/** Looks at the operands on the stack, and leaves them there. */
export function probeBefore({ code, temporaries, count }: Probing, opcode: number, afterConstant: boolean): void {
  const top = temporaries.i32;
  if (SELECTS.includes(opcode)) {
    code.tee(top);
    count(dataFeature(2), () => code.get(top).op(Op.eqz));
  } else if (BULK_WRITES.includes(opcode)) {
    code.tee(top);
    count({ size: 2, spreadCycles: 4 }, () => code.get(top));
  } else if (opcode === Op.mul || opcode === Op.mul64) {
    const left = opcode === Op.mul ? temporaries.i32 : temporaries.i64;
    code
      .set(left + 1)
      .tee(left)
      .get(left + 1);
    // Either operand may be the one whose leading bytes end the target's multiplication early.
    for (const operand of afterConstant ? [left] : [left, left + 1]) {
      const push = (): Code => (opcode === Op.mul ? code.get(operand) : code.get(operand).op(Op.wrap));
      count(dataFeature(1), () => {
        push();
        push().with(Op.shrS, 31).op(Op.xor).with(Op.or, 1).op(Op.clz).with(Op.shrU, 3).with(Op.xor, 3);
      });
    }
  } else if (divisionOf(opcode)) {
    probeDivision({ code, temporaries, count }, divisionOf(opcode)!);
  }
}

/** Looks at the result on the stack. A target without CLZ finds such a count with a loop or a search. */
export function probeAfter({ code, temporaries, count }: Probing, opcode: number): void {
  if (!BIT_COUNTS.includes(opcode)) return;
  code.tee(temporaries.i32);
  count(dataFeature(5), () => code.get(temporaries.i32));
  count(dataFeature(5), () => code.get(temporaries.i32).with(Op.eq, 32));
}

interface Division {
  wide: boolean;
  signed: boolean;
}

function divisionOf(opcode: number): Division | undefined {
  const first = Object.values(FIRST_DIVISION).find((start) => opcode >= start && opcode < start + 4);
  return first === undefined ? undefined : { wide: first === FIRST_DIVISION.i64, signed: (opcode - first) % 2 === 0 };
}

/** Long division takes a step for each bit of the quotient, and more for each that is set. */
function probeDivision({ code, temporaries, count }: Probing, { wide, signed }: Division): void {
  const dividend = wide ? temporaries.i64 : temporaries.i32;
  const [divisor, quotient] = [dividend + 1, dividend + 2];
  const constant = (value: number): Code => (wide ? code.i64(value) : code.i32(value));
  const narrow = (): Code => (wide ? code.op(Op.wrap) : code);
  const isNegative = (local: number): Code => (code.get(local), constant(0).op(wide ? Op.ltS64 : Op.ltS));

  code.set(divisor).tee(dividend).get(divisor);
  for (const operand of [dividend, divisor]) {
    if (signed)
      constant(0)
        .get(operand)
        .op(wide ? Op.sub64 : Op.sub);
    code.get(operand);
    if (signed) isNegative(operand).op(Op.select);
  }
  code.op(wide ? Op.divU64 : Op.divU).set(quotient);

  count(dataFeature(10), () => {
    code
      .i32(wide ? 64 : 32)
      .get(quotient)
      .op(wide ? Op.clz64 : Op.clz);
    narrow().op(Op.sub);
  });
  count(dataFeature(3), () => (code.get(quotient).op(wide ? Op.popcount64 : Op.popcount), narrow()));
  count(dataFeature(20), () => code.get(quotient).op(wide ? Op.eqz64 : Op.eqz));
  if (signed) count(dataFeature(3), () => isNegative(dividend));
}
