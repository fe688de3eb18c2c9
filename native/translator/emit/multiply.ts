import type { Multiply, MultiplyLong } from "../../../iss/instruction.js";
import { Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import type { Emitter } from "./emitter.js";
import { noteResult } from "./flags.js";

export function emitMultiply(emitter: Emitter, { accumulates, setsFlags, rd, rn, rm, rs }: Multiply): void {
  emitter.push(rm);
  emitter.push(rs).op(Op.mul);
  if (accumulates) emitter.push(rn).op(Op.add);
  if (setsFlags) noteResult(emitter);
  emitter.pop(rd);
}

export function emitMultiplyLong(emitter: Emitter, action: MultiplyLong): void {
  const { code } = emitter;
  const { signed, accumulates, setsFlags, rdLow, rdHigh, rm, rs } = action;
  const extend = signed ? Op.extendS : Op.extendU;
  emitter.push(rm).op(extend);
  emitter.push(rs).op(extend).op(Op.mul64);
  if (accumulates) {
    emitter.push(rdLow).op(Op.extendU);
    emitter.push(rdHigh).op(Op.extendU).i64(32).op(Op.shl64).op(Op.or64).op(Op.add64);
  }
  code.tee(Local.wide).op(Op.wrap);
  emitter.pop(rdLow);
  code.get(Local.wide).i64(32).op(Op.shrU64).op(Op.wrap);
  emitter.pop(rdHigh);
  if (!setsFlags) return;
  // A word with the sign of the product, and zero only if all of it is.
  emitter.push(rdHigh).get(Local.wide).i64(0).op(Op.ne64).op(Op.or);
  noteResult(emitter);
  code.op(Op.drop);
}
