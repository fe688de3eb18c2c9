import type { Instruction } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import type { Operation } from "./operation.js";
import { ShiftForm } from "./shifter.js";

export const enum StepKind {
  add,
  addSettingFlags,
  and,
  eor,
  orr,
  loadWord,
  load,
  store,
  branch,
  exchange,
  /** CBZ and CBNZ. */
  branchOnRegister,
  operation,
}

/**
 * An instruction as the interpreter's data path sees it. All steps have one shape and are told apart by a switch,
 * which V8 runs three times as fast as a closure for each. Registers are indices into the core's words.
 */
export class Step {
  kind = StepKind.operation;
  /** Whether it has a condition or reads PC. */
  guarded = false;
  truthTable = 0;
  pcValue = 0;
  /** 0 for a step that only prepares the next one: it holds or announces that, looks it up in the cache, or readies the FPU. */
  instructions = 1;
  cycles = 0;
  skippedCycles = 0;
  /** The inputs are `rn ^ leftXor` and `shift(rm) ^ rightXor`. That gives immediates and complements too. */
  rn: number = Slot.zero;
  leftXor = 0;
  rm: number = Slot.zero;
  shiftForm = ShiftForm.lsl;
  shiftAmount = 0;
  rightXor = 0;
  /** The adder also gets this, or the C flag where the mask is 1. */
  carryIn = 0;
  carryInMask = 0;
  /** The result, the register that is loaded or stored, or a branch's link. */
  rd: number = Slot.discard;
  /** For logical operations. Unless it is kept or shifted by a register, C is `carryOut` or a bit of `rm`. */
  setsFlags = false;
  keptFlags = 0;
  carryOut = 0;
  carryOutBit = 0;
  carryOutMask = 0;
  /** In bytes, and negative for a load that extends the sign. */
  width = 0;
  /** An address with one of these bits needs `transferUnaligned`. */
  unalignedMask = 0;
  /** From `describeAccess`. */
  access = 0;
  preIndexed = true;
  writeBack: number = Slot.discard;
  /** What a store adds to its register, or a branch's link value. */
  constant = 0;
  operation: Operation | undefined = undefined;
  following: Step | undefined = undefined;

  constructor(readonly instruction: Instruction) {}
}
