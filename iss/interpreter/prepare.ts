/** Turns decoded instructions into steps. A jump leaves its destination in PC's word, for the block's end to take. */
import { Condition, Flag, truthTable } from "../conditions.js";
import type { Core } from "../core.js";
import type { Halter } from "../halter.js";
import { isArithmetic, isComparison, LR, PC, storedBias } from "../instruction.js";
import type { Alu, AluOpcode, Branch, Instruction, Operand, Transfer } from "../instruction.js";
import { describeAccess, STALLED } from "../memory/access.js";
import { Slot } from "../memory/layout.js";
import type { Observer } from "../observer.js";
import { accessesMemory, isSystemAction, shifterSetsCarry, usesFpu } from "../usage.js";
import type { Progress } from "./data-path.js";
import { evaluatorOf, formulaOperation } from "./formula.js";
import { multiplyLongOperation, multiplyOperation } from "./multiply.js";
import type { Machine, Operation } from "./operation.js";
import { flattenShift } from "./shifter.js";
import { Step, StepKind } from "./step.js";
import { readStatusOperation, withUserRegisters, writeStatusOperation } from "./system.js";
import { exclusiveOperation, multipleOperation, swapOperation } from "./transfer.js";

const VARIABLE_CARRY = -1;

type AluSetting = [kind: StepKind, complementsLeft: boolean, complementsRight: boolean, carryIn: number];

const ALU_SETTINGS: Record<AluOpcode, AluSetting> = {
  and: [StepKind.and, false, false, 0],
  tst: [StepKind.and, false, false, 0],
  bic: [StepKind.and, false, true, 0],
  eor: [StepKind.eor, false, false, 0],
  teq: [StepKind.eor, false, false, 0],
  orr: [StepKind.orr, false, false, 0],
  orn: [StepKind.orr, false, true, 0],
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
export function prepare(machine: Machine, core: Core, progress: Progress, instructions: readonly Instruction[]): Step {
  const steps: Step[] = [];
  instructions.forEach((instruction, index) => {
    if (core.halter) steps.push(haltingStep(core, core.halter, progress, instruction, index));
    if (core.observer) steps.push(announcingStep(core, core.observer, progress, instruction, index));
    if (needsFetch(core, index > 0 ? instructions[index - 1] : undefined, instruction))
      steps.push(fetchStep(machine, instruction));
    if (usesFpu(instruction.action)) steps.push(fpuStep(core, instruction));
    steps.push(prepareStep(machine, core, instruction));
  });
  for (let index = 1; index < steps.length; index++) steps[index - 1].following = steps[index];
  return steps[0];
}

/** The line of the instruction before is still there, unless data shares the cache. */
function needsFetch(
  { fetchFilter, dataFilter }: Core,
  before: Instruction | undefined,
  { location, sizeBytes }: Instruction,
): boolean {
  if (!fetchFilter || !before) return fetchFilter !== undefined && sizeBytes > 0;
  return (
    (before.location ^ location) >>> fetchFilter.lineBits !== 0 ||
    (fetchFilter === dataFilter && accessesMemory(before.action))
  );
}

/** `progress` is brought up to date after each block, so `index` instructions of this one have run since. */
function announcingStep(
  core: Core,
  observer: Observer,
  progress: Progress,
  instruction: Instruction,
  index: number,
): Step {
  const step = new Step(instruction);
  const site = observer.siteOf(instruction);
  step.instructions = 0;
  step.operation = (cyclesLeft) => {
    observer.begin(site, core.engineEndCycles - cyclesLeft, core.instructions + progress.instructions + index);
    return 0;
  };
  return step;
}

function haltingStep(core: Core, halter: Halter, progress: Progress, instruction: Instruction, index: number): Step {
  const step = new Step(instruction);
  step.instructions = 0;
  step.operation = (cyclesLeft) =>
    halter.holds(instruction, core.engineEndCycles - cyclesLeft, core.instructions + progress.instructions + index)
      ? STALLED
      : 0;
  return step;
}

function fetchStep({ port }: Machine, instruction: Instruction): Step {
  const step = new Step(instruction);
  step.instructions = 0;
  step.operation = (cyclesLeft) => port.fetch(instruction.location, cyclesLeft);
  return step;
}

function fpuStep({ words, exceptions }: Core, instruction: Instruction): Step {
  const step = conditionalStep(instruction);
  step.instructions = 0;
  step.operation = () => (words[Slot.fpuReady] === 0 ? exceptions.prepareFpu!() : 0);
  return step;
}

function conditionalStep(instruction: Instruction): Step {
  const { condition, pcValue } = instruction;
  const step = new Step(instruction);
  step.guarded = condition !== Condition.always || (instruction.usage.reads & (1 << PC)) !== 0;
  step.truthTable = truthTable(condition) ?? 0;
  step.pcValue = pcValue;
  return step;
}

function prepareStep(machine: Machine, core: Core, instruction: Instruction): Step {
  const { action } = instruction;
  const { cost, cycles, skippedCycles } = core.priceOf(instruction);
  const step = conditionalStep(instruction);
  step.cycles = cycles;
  step.skippedCycles = skippedCycles;
  switch (action.kind) {
    case "alu":
      setAlu(step, isSystemAction(action) ? { ...action, setsFlags: false } : action);
      break;
    case "load":
    case "store":
      setTransfer(step, instruction as Instruction<Transfer>);
      break;
    case "branch":
      setBranch(step, instruction as Instruction<Branch>);
      break;
    case "branchExchange":
      step.kind = StepKind.exchange;
      step.rn = action.rm;
      step.rd = action.links ? LR : Slot.discard;
      step.constant = instruction.next;
      break;
    default: {
      const operation = operationFor(machine, instruction, step.cycles);
      const saved = cost.saved === undefined ? undefined : evaluatorOf(machine.words, cost.saved);
      step.operation = saved ? (cyclesLeft): number => (0 - saved() + operation(cyclesLeft)) | 0 : operation;
    }
  }
  return step;
}

function setBranch(step: Step, { action, next, pcValue }: Instruction<Branch>): void {
  const { base, offsetBytes, links, test } = action;
  step.kind = test ? StepKind.branchOnRegister : StepKind.branch;
  step.rn = test?.rn ?? base;
  step.rightXor = offsetBytes;
  step.rd = links ? LR : Slot.discard;
  step.constant = test ? (pcValue + offsetBytes) | 0 : next;
  // Its table is indexed by whether the register is not zero.
  if (test) [step.guarded, step.truthTable] = [false, test.ifZero ? 0b01 : 0b10];
}

function setAlu(step: Step, { opcode, setsFlags, rd, rn, operand }: Alu): void {
  const [kind, complementsLeft, complementsRight, carryIn] = ALU_SETTINGS[opcode];
  step.kind = setsFlags && isArithmetic(opcode) ? StepKind.addSettingFlags : kind;
  step.setsFlags = setsFlags;
  step.rd = isComparison(opcode) ? Slot.discard : rd;
  step.rn = opcode === "mov" || opcode === "mvn" ? Slot.zero : rn;
  step.leftXor = complementsLeft ? -1 : 0;
  if (carryIn === VARIABLE_CARRY) step.carryInMask = 1;
  else step.carryIn = carryIn;
  step.keptFlags = Flag.v | (shifterSetsCarry(operand) ? 0 : Flag.c);
  setOperand(step, operand, complementsRight);
}

function setTransfer(step: Step, instruction: Instruction<Transfer>): void {
  const { kind, widthBytes, signed, rt, rn, offset, subtracts, preIndexed, writesBack } = instruction.action;
  step.kind = kind === "store" ? StepKind.store : widthBytes === 4 ? StepKind.loadWord : StepKind.load;
  step.width = signed ? -widthBytes : widthBytes;
  step.unalignedMask = instruction.unaligned === "rotates" ? 0 : widthBytes - 1;
  step.access = describeAccess(kind === "store" ? "write" : "read", widthBytes, 1, step.cycles);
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
    step.carryOut = operand.carry ?? 0;
  } else {
    step.rm = operand.rm;
    [step.shiftForm, step.shiftAmount] = flattenShift(operand);
    if (operand.kind !== "register" || operand.amount === 0) return;
    step.carryOutBit = operand.shift === "lsl" ? 32 - operand.amount : operand.amount - 1;
    step.carryOutMask = 1;
  }
}

function operationFor(machine: Machine, instruction: Instruction, cycles: number): Operation {
  const { action } = instruction;
  switch (action.kind) {
    case "multiply":
      return multiplyOperation(machine.words, action, cycles);
    case "multiplyLong":
      return multiplyLongOperation(machine.words, action, cycles);
    case "loadMultiple":
    case "storeMultiple": {
      const make = (form: typeof action): Operation =>
        multipleOperation(machine, { ...instruction, action: form }, cycles);
      const returns = action.kind === "loadMultiple" && action.registers.includes(PC);
      return action.privileged && !returns ? withUserRegisters(machine, action, make) : make(action);
    }
    case "formula":
      return formulaOperation(machine.words, action, cycles);
    case "exclusive":
      return exclusiveOperation(machine, action, cycles);
    case "swap":
      return swapOperation(machine, { ...instruction, action }, cycles);
    case "readStatus":
      return readStatusOperation(machine, action, cycles);
    case "writeStatus":
      return writeStatusOperation(machine, action, cycles);
    default:
      // A trap is taken outside the interpreter.
      return () => 0;
  }
}
