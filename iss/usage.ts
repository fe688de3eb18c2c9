/** Which registers and flags an instruction reads and writes. */
import { ALL_FLAGS, Flag, flagsReadBy, registerTestedBy } from "./conditions.js";
import { isArithmetic, isComparison, LR, PC, SP, type Action, type Alu, type Instruction } from "./instruction.js";
import type { Operand, Transfer } from "./instruction.js";
import { Slot } from "./memory/layout.js";
import { wordsIn } from "./term.js";

/** Bits 0 to 15 are registers, and the flag nibble follows. */
export type ResourceMask = number;
export const FLAGS_SHIFT = 16;
export const ALL_RESOURCES: ResourceMask = 0xfffff;

export interface Usage {
  reads: ResourceMask;
  /** If the condition holds. */
  writes: ResourceMask;
  /** Those of `writes` that it may leave alone even then. */
  mayKeep?: ResourceMask;
}

const CARRY = Flag.c << FLAGS_SHIFT;
const NEGATIVE_AND_ZERO = (Flag.n | Flag.z) << FLAGS_SHIFT;
export const FLAGS = ALL_FLAGS << FLAGS_SHIFT;

/** The other words of a core's state have no bit. */
function maskOf(words: readonly (number | undefined)[]): ResourceMask {
  let mask = 0;
  for (const word of words) mask |= word === Slot.flags ? FLAGS : word !== undefined && word <= PC ? 1 << word : 0;
  return mask;
}

export function usageOf({ action, condition }: Pick<Instruction, "action" | "condition">): Usage {
  const usage = usageOfAction(action);
  usage.reads |= (flagsReadBy(condition) << FLAGS_SHIFT) | maskOf([registerTestedBy(condition)]);
  return usage;
}

export function writesPc(action: Action): boolean {
  switch (action.kind) {
    case "alu":
      return action.rd === PC && !isComparison(action.opcode);
    case "load":
      return action.rt === PC;
    case "loadMultiple":
      return action.registers.includes(PC);
    default:
      return action.kind === "branch" || action.kind === "branchExchange";
  }
}

export function usesFpu(action: Action): boolean {
  return "usesFpu" in action && action.usesFpu === true;
}

export function accessesMemory(action: Action): action is Action & { rn: number } {
  return "widthBytes" in action || "registers" in action;
}

/** Whether it may change the mode or the interrupt masks, or needs registers of another mode. */
export function isSystemAction(action: Action): boolean {
  switch (action.kind) {
    case "alu":
      return action.setsFlags && action.rd === PC && !isComparison(action.opcode);
    case "loadMultiple":
    case "storeMultiple":
      return action.privileged;
    case "readStatus":
      return action.saved;
    case "writeStatus":
      return action.saved || (action.mask & 0xff) !== 0;
    default:
      return "comment" in action;
  }
}

/** For an instruction that writes SP: what it adds, if that is a constant that keeps SP aligned. */
export function stackAdjustmentBytes(action: Action): number | undefined {
  const bytes = constantAdjustmentBytes(action, SP);
  return bytes !== undefined && bytes % 4 === 0 ? bytes : undefined;
}

/** For an instruction that writes `register`: what it adds, if that is a constant. */
export function constantAdjustmentBytes(action: Action, register: number): number | undefined {
  if (action.kind === "alu" && action.rn === register && action.operand.kind === "immediate") {
    if (action.opcode === "add") return action.operand.value;
    if (action.opcode === "sub") return -action.operand.value;
  } else if (action.kind === "load" || action.kind === "store") {
    if (action.rn === register && action.rt !== register) return constantOffsetBytes(action);
  } else if (action.kind === "loadMultiple" || action.kind === "storeMultiple") {
    if (action.rn === register && !action.registers.includes(register) && !action.index) return action.writeBackBytes;
  }
  return undefined;
}

export function constantOffsetBytes({ offset, subtracts }: Transfer): number | undefined {
  if (offset.kind !== "immediate") return undefined;
  return subtracts ? -offset.value | 0 : offset.value;
}

/** The registers from which it forms its address, if it has one. */
export function addressReads(action: Action): ResourceMask {
  if (!accessesMemory(action)) return 0;
  return (1 << action.rn) | ("offset" in action ? operandReads(action.offset) & ~FLAGS : 0);
}

/** Without what its condition reads. */
export function usageOfAction(action: Action): Usage {
  switch (action.kind) {
    case "alu":
      return aluUsage(action);
    case "multiply":
      return {
        reads: (1 << action.rm) | (1 << action.rs) | (action.accumulates ? 1 << action.rn : 0),
        writes: (1 << action.rd) | (action.setsFlags ? NEGATIVE_AND_ZERO : 0),
      };
    case "multiplyLong": {
      const result = (1 << action.rdLow) | (1 << action.rdHigh);
      return {
        reads: (1 << action.rm) | (1 << action.rs) | (action.accumulates ? result : 0),
        writes: result | (action.setsFlags ? NEGATIVE_AND_ZERO : 0),
      };
    }
    case "load":
    case "store": {
      const reads = (1 << action.rn) | operandReads(action.offset);
      return withTransferred(
        action.kind === "load",
        maskOf([action.rt]),
        reads,
        action.writesBack ? 1 << action.rn : 0,
      );
    }
    case "loadMultiple":
    case "storeMultiple": {
      const { kind, registers, rn, index, writeBackBytes } = action;
      const written = writeBackBytes !== 0 || index?.writesBack ? 1 << rn : 0;
      return withTransferred(kind === "loadMultiple", maskOf(registers), maskOf([rn, index?.rm]), written);
    }
    case "exclusive":
      return withTransferred(action.status === undefined, 1 << action.rt, 1 << action.rn, maskOf([action.status]));
    case "formula":
      return {
        reads: maskOf(action.assignments.flatMap(([, value]) => wordsIn(value))),
        writes: maskOf(action.assignments.map(([target]) => target)),
      };
    case "swap":
      return { reads: (1 << action.rn) | (1 << action.rm), writes: 1 << action.rt };
    case "branch":
      return { reads: 1 << action.base, writes: (1 << PC) | (action.links ? 1 << LR : 0) };
    case "branchExchange":
      return { reads: 1 << action.rm, writes: (1 << PC) | (action.links ? 1 << LR : 0) };
    case "readStatus":
      return { reads: action.saved ? 0 : FLAGS, writes: 1 << action.rd };
    case "writeStatus":
      return { reads: operandReads(action.operand), writes: !action.saved && action.mask < 0 ? FLAGS : 0 };
    default:
      return { reads: 0, writes: 0 };
  }
}

function withTransferred(loads: boolean, list: ResourceMask, reads: ResourceMask, writes: ResourceMask): Usage {
  return loads ? { reads, writes: writes | list } : { reads: reads | list, writes };
}

function aluUsage({ opcode, setsFlags, rd, rn, operand }: Alu): Usage {
  let reads = operandReads(operand) | (opcode === "mov" || opcode === "mvn" ? 0 : 1 << rn);
  let writes = isComparison(opcode) ? 0 : 1 << rd;
  if (opcode === "adc" || opcode === "sbc" || opcode === "rsc") reads |= CARRY;
  if (setsFlags && isArithmetic(opcode)) {
    writes |= FLAGS;
  } else if (setsFlags) {
    writes |= NEGATIVE_AND_ZERO | (shifterSetsCarry(operand) ? CARRY : 0);
    // A shift by zero keeps C.
    if (operand.kind === "shiftedByRegister") return { reads, writes, mayKeep: CARRY };
  }
  return { reads, writes };
}

export function shifterSetsCarry(operand: Operand): boolean {
  if (operand.kind === "immediate") return operand.carry !== undefined;
  return operand.kind === "shiftedByRegister" || operand.amount !== 0;
}

function operandReads(operand: Operand): ResourceMask {
  if (operand.kind === "immediate") return 0;
  if (operand.kind === "shiftedByRegister") return (1 << operand.rm) | (1 << operand.rs);
  return (1 << operand.rm) | (operand.shift === "rrx" ? CARRY : 0);
}
