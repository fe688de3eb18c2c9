/** Turns decoded instructions into steps. A jump leaves its destination in PC's word, for the block's end to take. */
import { Condition, truthTable } from "../conditions.js";
import type { Core } from "../core.js";
import { isArithmetic, isComparison, LR, PC, storedBias } from "../instruction.js";
import type { Alu, AluOpcode, Instruction, Operand, Transfer } from "../instruction.js";
import { describeAccess } from "../memory/access.js";
import { Slot } from "../memory/layout.js";
import type { Cost } from "../timing/model.js";
import { accessesMemory, isSystemAction, usageOf } from "../usage.js";
import { multiplyLongOperation, multiplyOperation } from "./multiply.js";
import type { Machine, Operation } from "./operation.js";
import { flattenShift } from "./shifter.js";
import { Step, StepKind, VARIABLE_CARRY } from "./step.js";
import { readStatusOperation, withUserRegisters, writeStatusOperation } from "./system.js";
import { multipleOperation, swapOperation } from "./transfer.js";

type AluSetting = [kind: StepKind, complementsLeft: boolean, complementsRight: boolean, carryIn: number];

const ALU_SETTINGS: Record<AluOpcode, AluSetting> = {
  and: [StepKind.and, false, false, 0],
  tst: [StepKind.and, false, false, 0],
  bic: [StepKind.and, false, true, 0],
  eor: [StepKind.eor, false, false, 0],
  teq: [StepKind.eor, false, false, 0],
  orr: [StepKind.orr, false, false, 0],
  mov: [StepKind.orr, false, false, 0],
  mvn: [StepKind.orr, false, true, 0],
  add: [StepKind.add, false, false, 0],
  cmn: [StepKind.add, false, false, 0],
  sub: [StepKind.add, false, true, 1],
  cmp: [StepKind.add, false, true, 1],
  rsb: [StepKind.add, true, false, 1],
  adc: [StepKind.add, false, false, VARIABLE_CARRY],
  sbc: [StepKind.add, false, true, VARIABLE_CARRY],
  rsc: [StepKind.add, true, false, VARIABLE_CARRY],
};

/** Returns the first step. */
export function prepare(machine: Machine, core: Core, instructions: readonly Instruction[]): Step {
  const steps = instructions.flatMap((instruction, index) => {
    const step = prepareStep(machine, core, instruction);
    return needsFetch(core, instructions[index - 1], instruction) ? [fetchStep(instruction), step] : step;
  });
  steps.forEach((step, index) => (step.following = steps.at(index + 1)));
  return steps[0];
}

/** The line of the instruction before is still there, unless data shares the cache. */
function needsFetch(
  { fetchFilter, dataFilter }: Core,
  before: Instruction | undefined,
  { location }: Instruction,
): boolean {
  if (!fetchFilter || !before) return fetchFilter !== undefined;
  return (
    (before.location ^ location) >>> fetchFilter.lineBits !== 0 ||
    (fetchFilter === dataFilter && accessesMemory(before.action))
  );
}

function fetchStep(instruction: Instruction): Step {
  const step = new Step(instruction);
  step.kind = StepKind.fetch;
  return step;
}

function prepareStep(machine: Machine, core: Core, instruction: Instruction): Step {
  const { action, condition, location } = instruction;
  const cost = core.timing.executed(action);
  const step = new Step(instruction);
  step.guarded = condition !== Condition.always || (usageOf(instruction).reads & (1 << PC)) !== 0;
  step.truthTable = truthTable(condition);
  step.pcValue = instruction.pcValue;
  step.cycles = core.cyclesAt(location, cost);
  step.skippedCycles = core.cyclesAt(location, core.timing.skipped);
  switch (action.kind) {
    case "alu":
      setAlu(step, isSystemAction(action) ? { ...action, setsFlags: false } : action);
      break;
    case "load":
    case "store":
      setTransfer(step, instruction as Instruction<Transfer>);
      break;
    case "branch":
      step.kind = StepKind.branch;
      step.rn = action.base;
      step.rightXor = action.offsetBytes;
      step.rd = action.links ? LR : Slot.discard;
      step.constant = instruction.next;
      break;
    case "branchExchange":
      step.kind = StepKind.exchange;
      step.rn = action.rm;
      break;
    default:
      step.operation = operationFor(machine, instruction, cost, step.cycles);
  }
  return step;
}

function setAlu(step: Step, { opcode, setsFlags, rd, rn, operand }: Alu): void {
  const [kind, complementsLeft, complementsRight, carryIn] = ALU_SETTINGS[opcode];
  step.kind = setsFlags && isArithmetic(opcode) ? StepKind.addSettingFlags : kind;
  step.setsFlags = setsFlags;
  step.rd = isComparison(opcode) ? Slot.discard : rd;
  step.rn = opcode === "mov" || opcode === "mvn" ? Slot.zero : rn;
  step.leftXor = complementsLeft ? -1 : 0;
  step.carryIn = carryIn;
  setOperand(step, operand, complementsRight);
}

function setTransfer(step: Step, instruction: Instruction<Transfer>): void {
  const { kind, widthBytes, signed, rt, rn, offset, subtracts, preIndexed, writesBack } = instruction.action;
  step.kind = kind === "store" ? StepKind.store : widthBytes === 4 ? StepKind.loadWord : StepKind.load;
  step.width = signed ? -widthBytes : widthBytes;
  step.access = describeAccess(kind === "store" ? "write" : "read", widthBytes);
  step.rd = rt;
  step.rn = rn;
  step.carryIn = Number(subtracts);
  step.preIndexed = preIndexed;
  step.writeBack = writesBack ? rn : Slot.discard;
  step.constant = storedBias(instruction, rt);
  setOperand(step, offset, subtracts);
}

function setOperand(step: Step, operand: Operand, complemented: boolean): void {
  step.rightXor = (operand.kind === "immediate" ? operand.value : 0) ^ (complemented ? -1 : 0);
  if (operand.kind === "immediate") {
    step.carryOut = operand.carry ?? VARIABLE_CARRY;
  } else {
    step.rm = operand.rm;
    [step.shiftForm, step.shiftAmount] = flattenShift(operand);
  }
}

function operationFor(machine: Machine, instruction: Instruction, cost: Cost, cycles: number): Operation {
  const { action } = instruction;
  switch (action.kind) {
    case "multiply":
      return multiplyOperation(machine.words, action, cost, cycles);
    case "multiplyLong":
      return multiplyLongOperation(machine.words, action, cost, cycles);
    case "loadMultiple":
    case "storeMultiple": {
      const make = (form: typeof action): Operation =>
        multipleOperation(machine, { ...instruction, action: form }, cycles);
      const returns = action.kind === "loadMultiple" && action.registers.includes(PC);
      return action.privileged && !returns ? withUserRegisters(machine, action, make) : make(action);
    }
    case "swap":
      return swapOperation(machine, action, cycles);
    case "readStatus":
      return readStatusOperation(machine, action, cycles);
    case "writeStatus":
      return writeStatusOperation(machine, action, cycles);
    default:
      // A trap is taken outside the interpreter.
      return () => 0;
  }
}
