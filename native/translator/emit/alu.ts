/** Data-processing and status instructions. */
import { ALL_FLAGS } from "../../../iss/conditions.js";
import { isArithmetic, isComparison, type Alu, type AluOpcode, type Instruction } from "../../../iss/instruction.js";
import type { ReadStatus, WriteStatus } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import { SATURATED_BIT, Status } from "../../../iss/registers.js";
import { FLAGS, shifterSetsCarry } from "../../../iss/usage.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Local } from "../abi.js";
import { FlagForm, FlagIndex } from "../flag-forms.js";
import type { Emitter } from "./emitter.js";
import { noteResult, popFlag, pushCondition, pushFlag, setFlagForms } from "./flags.js";
import { constantOperand, pushOperand, setShifterCarry } from "./shifter.js";

// prettier-ignore
const OPS: Partial<Record<AluOpcode, number>> = {
  and: Op.and, tst: Op.and, bic: Op.and, eor: Op.xor, teq: Op.xor, orr: Op.or, orn: Op.or,
  add: Op.add, cmn: Op.add, adc: Op.add, sub: Op.sub, cmp: Op.sub, rsb: Op.sub, sbc: Op.add, rsc: Op.add,
};

const FLAGS_IN_STATUS_SHIFT = 28;

export function emitAlu(emitter: Emitter, action: Alu): void {
  const constant = constantResult(emitter, action);
  pushResult(emitter, action);
  if (isComparison(action.opcode)) emitter.code.op(Op.drop);
  else emitter.pop(action.rd, constant);
}

/** A conditional instruction that sets no flags needs no branch. */
export function emitSelectingAlu(emitter: Emitter, action: Alu, condition: number): void {
  pushResult(emitter, action);
  emitter.push(action.rd);
  pushCondition(emitter, condition);
  emitter.code.op(Op.select);
  emitter.pop(action.rd);
}

export function emitReadStatus(emitter: Emitter, { action, thumb }: Instruction<ReadStatus>): void {
  emitter.load(FLAGS);
  emitter.code.i32(0).access(MemoryOp.load, emitter.stateAddress(Slot.control));
  emitter.push(Slot.saturated).with(Op.shl, SATURATED_BIT).op(Op.or);
  if (thumb) emitter.code.with(Op.or, Status.thumb);
  for (const flag of Object.values(FlagIndex)) {
    pushFlag(emitter, flag).with(Op.shl, FLAGS_IN_STATUS_SHIFT + flag);
    emitter.code.op(Op.or);
  }
  emitter.pop(action.rd);
}

/** Only for the flags field. */
export function emitWriteStatus(emitter: Emitter, { mask, operand }: WriteStatus): void {
  if (mask === 0) return;
  if (mask & (1 << SATURATED_BIT)) {
    pushOperand(emitter, operand).with(Op.shrU, SATURATED_BIT).with(Op.and, 1);
    emitter.pop(Slot.saturated);
  }
  for (const flag of Object.values(FlagIndex)) {
    pushOperand(emitter, operand).with(Op.shrU, FLAGS_IN_STATUS_SHIFT + flag);
    emitter.code.with(Op.and, 1);
    popFlag(emitter, flag);
  }
}

/** Only what forms addresses and jump targets is folded here; V8 does the rest. */
function constantResult(emitter: Emitter, { opcode, rn, operand }: Alu): number | undefined {
  const [left, right] = [emitter.constant(rn), constantOperand(emitter, operand)];
  if (opcode === "mov") return right;
  if (left === undefined || right === undefined) return undefined;
  return opcode === "add" ? (left + right) | 0 : opcode === "sub" ? (left - right) | 0 : undefined;
}

function pushResult(emitter: Emitter, action: Alu): void {
  const { code } = emitter;
  const { opcode, setsFlags, rn, operand } = action;
  const reversed = opcode === "rsb" || opcode === "rsc";
  const op = OPS[opcode];
  if (op !== undefined && !reversed) emitter.push(rn);
  pushOperand(emitter, operand);
  if (reversed) emitter.push(rn);
  // Subtracting with a borrow is adding the complement with a carry.
  if (opcode === "bic" || opcode === "orn" || opcode === "mvn" || opcode === "sbc" || opcode === "rsc")
    code.with(Op.xor, -1);

  if (opcode === "adc" || opcode === "sbc" || opcode === "rsc") {
    addWithCarry(emitter, setsFlags);
  } else if (setsFlags && isArithmetic(opcode)) {
    code.set(Local.right).tee(Local.left).get(Local.right).op(op!);
    setFlagForms(emitter, ALL_FLAGS, op === Op.add ? FlagForm.sum : FlagForm.difference);
  } else {
    if (op !== undefined) code.op(op);
    if (setsFlags && shifterSetsCarry(operand)) setShifterCarry(emitter, operand);
    if (setsFlags) noteResult(emitter);
  }
}

/** Adds C to the two values on the stack. */
function addWithCarry(emitter: Emitter, setsFlags: boolean): void {
  const { code } = emitter;
  const [left, right] = [Local.temporary, Local.amount];
  if (setsFlags) code.set(right).tee(left).get(right);
  code.op(Op.add);
  pushFlag(emitter, FlagIndex.c).op(Op.add);
  if (!setsFlags) return;
  noteResult(emitter);
  // The top bit carries if both operands have it, or if either has it and the sum has not.
  code.get(left).get(right).op(Op.and).get(left).get(right).op(Op.or);
  code.get(Local.result).with(Op.xor, -1).op(Op.and).op(Op.or).with(Op.shrU, 31);
  popFlag(emitter, FlagIndex.c);
  code.get(left).get(Local.result).op(Op.xor).get(right).get(Local.result).op(Op.xor).op(Op.and).with(Op.shrU, 31);
  popFlag(emitter, FlagIndex.v);
}
