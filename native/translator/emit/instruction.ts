/** One instruction, with its condition and its cost. A jump only leaves its destination in PC's local. */
import { setBits } from "../../../iss/bits.js";
import { ALL_FLAGS, Condition, Flag } from "../../../iss/conditions.js";
import { isArithmetic, LR, PC, SP, type Branch, type Instruction } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import { constantAdjustmentBytes, FLAGS_SHIFT, stackAdjustmentBytes, usesFpu } from "../../../iss/usage.js";
import { Op } from "../../wasm/opcodes.js";
import { FlagForm } from "../flag-forms.js";
import { emitAlu, emitReadStatus, emitSelectingAlu, emitWriteStatus } from "./alu.js";
import type { Emitter } from "./emitter.js";
import { evaluateFlags, pushCondition } from "./flags.js";
import { emitFormula, emitSavedCycles } from "./formula.js";
import { emitFetch } from "./memory-timing.js";
import { emitMultiply, emitMultiplyLong } from "./multiply.js";
import { shifted } from "./shared-checks.js";
import { UNCHECKED } from "./state.js";
import { emitExclusive, emitSwap, emitTransfer, emitTransferMultiple } from "./transfer.js";

/** For an instruction that does not jump. */
export function emitInstruction(emitter: Emitter, instruction: Instruction): void {
  const { action, condition, location } = instruction;
  const { core } = emitter;
  emitter.instruction = instruction;
  emitFetch(emitter, location);
  if (condition === Condition.always) return emitStraight(emitter, instruction);
  const { cycles, skippedCycles } = core.priceOf(instruction);
  if (action.kind !== "alu" || action.setsFlags || cycles !== skippedCycles || action.rd === SP) {
    return emitGuarded(emitter, instruction);
  }
  emitter.state.constants[PC] = instruction.pcValue;
  emitSelectingAlu(emitter, action, condition);
  emitter.state.checked[action.rd] = undefined;
  countSkipped(emitter, instruction);
}

export function countSkipped(emitter: Emitter, instruction: Instruction): void {
  emitter.spend(instruction, emitter.core.priceOf(instruction).skippedCycles, 1);
}

function emitStraight(emitter: Emitter, instruction: Instruction): void {
  emitExecuted(emitter, instruction);
  if (!emitter.mayOverspend) return;
  emitter.pushIsShortOf(emitter.marginCycles);
  emitter.exitIf("budget", instruction.next);
}

/** Whatever its condition. */
export function emitExecuted(emitter: Emitter, instruction: Instruction): void {
  const { action } = instruction;
  const { cost, cycles } = emitter.core.priceOf(instruction);
  emitter.state.constants[PC] = instruction.pcValue;
  emitter.mayOverspend = false;
  emitGuards(emitter, instruction);
  if (cost.saved !== undefined) emitSavedCycles(emitter, instruction, cost.saved);
  emitAction(emitter, instruction);

  const { state } = emitter;
  emitter.spend(instruction, cycles, 1);
  state.checked.forEach((checked, register) => {
    if (!checked || !(instruction.usage.writes & (1 << register))) return;
    const bytes = constantAdjustmentBytes(action, register);
    state.checked[register] = bytes === undefined ? undefined : shifted(checked, bytes);
  });
  if (instruction.usage.writes & (1 << SP)) {
    const bytes = stackAdjustmentBytes(action);
    const { low, high } = state.stackDriftBytes;
    state.stackDriftBytes = bytes === undefined ? UNCHECKED : { low: low + bytes, high: high + bytes };
    emitter.probes?.logStackPointer(instruction);
  }
}

/** The interpreter readies the FPU, and takes the fault of a division. */
function emitGuards(emitter: Emitter, { action, location }: Instruction): void {
  const exitIfZero = (word: number): void => {
    emitter.push(word).op(Op.eqz);
    emitter.exitIf("system", location);
  };
  if (action.kind === "formula" && action.divisor !== undefined) exitIfZero(action.divisor);
  if (!usesFpu(action) || emitter.state.isFpuReady) return;
  exitIfZero(Slot.fpuReady);
  emitter.state.isFpuReady = true;
}

/** Both paths must end with each value in the same place: the one where it was before. */
function emitGuarded(emitter: Emitter, instruction: Instruction): void {
  const { writes } = instruction.usage;
  pushCondition(emitter, instruction.condition);
  const flags = (writes >> FLAGS_SHIFT) & ~flagsKeepingForm(emitter, instruction);
  evaluateFlags(emitter, flags);
  const skipped = emitter.state;
  const executed = skipped.copy();
  countSkipped(emitter, instruction);

  emitter.code.if();
  emitter.state = executed;
  emitStraight(emitter, instruction);
  emitter.flush(writes & ~skipped.resident);
  evaluateFlags(emitter, flags & (skipped.resident >> FLAGS_SHIFT));
  emitter.probes?.countExecution(skipped.charges!);
  emitter.settleCounterTo(skipped);
  emitter.code.end();

  skipped.meet(emitter.state);
  emitter.state = skipped;
}

/** If it leaves its flags in the lazy form that they have now, both paths can share that. */
function flagsKeepingForm({ state }: Emitter, { action }: Instruction): number {
  if (action.kind !== "alu" || !action.setsFlags) return 0;
  const { opcode } = action;
  const usesAdder = isArithmetic(opcode) && !["adc", "sbc", "rsc"].includes(opcode);
  const form = !usesAdder ? FlagForm.result : opcode === "add" || opcode === "cmn" ? FlagForm.sum : FlagForm.difference;
  const flags = usesAdder ? ALL_FLAGS : Flag.n | Flag.z;
  return setBits(flags & (state.resident >> FLAGS_SHIFT)).reduce(
    (kept, flag) => kept | (Number(state.flagForms[flag] === form) << flag),
    0,
  );
}

function emitAction(emitter: Emitter, instruction: Instruction): void {
  const { action } = instruction;
  switch (action.kind) {
    case "alu":
      return emitAlu(emitter, action);
    case "multiply":
      return emitMultiply(emitter, action);
    case "multiplyLong":
      return emitMultiplyLong(emitter, action);
    case "load":
    case "store":
      return emitTransfer(emitter, instruction as Instruction<typeof action>);
    case "loadMultiple":
    case "storeMultiple":
      return emitTransferMultiple(emitter, instruction as Instruction<typeof action>);
    case "formula":
      return emitFormula(emitter, action);
    case "exclusive":
      return emitExclusive(emitter, instruction as Instruction<typeof action>);
    case "swap":
      return emitSwap(emitter, instruction as Instruction<typeof action>);
    case "branch":
      return emitBranch(emitter, instruction as Instruction<typeof action>);
    case "branchExchange":
      emitter.push(action.rm);
      emitter.pop(PC, emitter.constant(action.rm));
      return action.links ? emitter.setConstant(LR, instruction.next) : undefined;
    case "readStatus":
      return emitReadStatus(emitter, instruction as Instruction<typeof action>);
    case "writeStatus":
      return emitWriteStatus(emitter, action);
    default:
      throw new Error(`${action.kind} is for the interpreter`);
  }
}

function emitBranch(emitter: Emitter, { action, next }: Instruction<Branch>): void {
  const base = emitter.constant(action.base);
  emitter.push(action.base).with(Op.add, action.offsetBytes);
  emitter.pop(PC, base === undefined ? undefined : (base + action.offsetBytes) | 0);
  if (action.links) emitter.setConstant(LR, next);
}
