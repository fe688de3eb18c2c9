import { Flag, negativeAndZero } from "../conditions.js";
import type { Multiply, MultiplyLong } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { cyclesSaved, type Cost } from "../timing/model.js";
import type { Operation } from "./operation.js";

/** ARMv4 leaves C and V without meaning after a multiplication. Here they keep their values, as on later cores. */
const KEPT_FLAGS = Flag.c | Flag.v;

export function multiplyOperation(r: Int32Array, action: Multiply, cost: Cost, mostCycles: number): Operation {
  const { accumulates, setsFlags, rd, rn, rm, rs } = action;
  const cyclesNow = dataDependentCycles(r, cost, mostCycles);
  return () => {
    const cycles = cyclesNow();
    r[rd] = (Math.imul(r[rm], r[rs]) + (accumulates ? r[rn] : 0)) | 0;
    if (setsFlags) r[Slot.flags] = negativeAndZero(r[rd]) | (r[Slot.flags] & KEPT_FLAGS);
    return cycles;
  };
}

export function multiplyLongOperation(r: Int32Array, action: MultiplyLong, cost: Cost, mostCycles: number): Operation {
  const { signed, accumulates, setsFlags, rdLow, rdHigh, rm, rs } = action;
  const cyclesNow = dataDependentCycles(r, cost, mostCycles);
  return () => {
    const cycles = cyclesNow();
    const left = r[rm];
    const right = r[rs];
    let low = Math.imul(left, right);
    let high = unsignedHighProduct(left, right);
    if (signed) high = (high - ((left >> 31) & right) - ((right >> 31) & left)) | 0;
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

function dataDependentCycles(words: Int32Array, cost: Cost, mostCycles: number): () => number {
  if (!cost.earlyTermination) return () => mostCycles;
  const { register, signed, groupBitsLog2 } = cost.earlyTermination;
  return () => mostCycles - cyclesSaved(words[register], signed, groupBitsLog2);
}

/** From 16-bit halves, because a double holds only 53 bits. */
function unsignedHighProduct(left: number, right: number): number {
  const middle = Math.imul(left >>> 16, right & 0xffff) + (Math.imul(left & 0xffff, right & 0xffff) >>> 16);
  const other = Math.imul(left & 0xffff, right >>> 16) + (middle & 0xffff);
  return (Math.imul(left >>> 16, right >>> 16) + (middle >>> 16) + (other >>> 16)) | 0;
}
