import { Flag, negativeAndZero } from "../conditions.js";
import type { Multiply, MultiplyLong } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { OPERATORS } from "../term.js";
import type { Operation } from "./operation.js";

/** ARMv4 leaves C and V without meaning after a multiplication. Here they keep their values, as on later cores. */
const KEPT_FLAGS = Flag.c | Flag.v;

export function multiplyOperation(r: Int32Array, action: Multiply, cycles: number): Operation {
  const { accumulates, setsFlags, rd, rn, rm, rs } = action;
  return () => {
    r[rd] = (Math.imul(r[rm], r[rs]) + (accumulates ? r[rn] : 0)) | 0;
    if (setsFlags) r[Slot.flags] = negativeAndZero(r[rd]) | (r[Slot.flags] & KEPT_FLAGS);
    return cycles;
  };
}

export function multiplyLongOperation(r: Int32Array, action: MultiplyLong, cycles: number): Operation {
  const { signed, accumulates, setsFlags, rdLow, rdHigh, rm, rs } = action;
  return () => {
    const left = r[rm];
    const right = r[rs];
    let low = Math.imul(left, right);
    let high = signed ? OPERATORS.mulHighS(left, right) : OPERATORS.mulHighU(left, right);
    if (accumulates) {
      low = (low + r[rdLow]) | 0;
      high = (high + r[rdHigh] + (low >>> 0 < r[rdLow] >>> 0 ? 1 : 0)) | 0;
    }
    r[rdLow] = low;
    r[rdHigh] = high;
    if (setsFlags) r[Slot.flags] = negativeAndZero(high | (low === 0 ? 0 : 1)) | (r[Slot.flags] & KEPT_FLAGS);
    return cycles;
  };
}
