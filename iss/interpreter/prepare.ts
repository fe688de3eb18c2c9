/** Turns a decoded instruction into an operation. Most operations know nothing of PC or conditions: wrappers add those. */
import { Condition, truthTable } from "../conditions.js";
import { exchangeLocation, jumpLocation, LR, PC, type Branch, type Instruction } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { cyclesOf, type Cost, type TimingModel } from "../timing/model.js";
import { isSystemAction, usageOf } from "../usage.js";
import { aluOperation } from "./alu.js";
import { multiplyLongOperation, multiplyOperation } from "./multiply.js";
import { Signal, type Machine, type Operation } from "./operation.js";
import { readStatusOperation, returningFromException, withUserRegisters, writeStatusOperation } from "./system.js";
import { multipleOperation, swapOperation, transferOperation } from "./transfer.js";

export function prepare(machine: Machine, timing: TimingModel, instruction: Instruction): Operation {
  const { words } = machine;
  const { action, condition } = instruction;
  const cost = timing.executed(action);
  const skippedCycles = cyclesOf(timing.skipped);
  if (action.kind === "branch") return branch(words, { ...instruction, action }, cyclesOf(cost), skippedCycles);

  let operation = bareOperation(machine, instruction, cost);
  const { reads, writes } = usageOf(instruction);
  if (reads & (1 << PC)) operation = readingPc(words, instruction.pcValue, operation);
  if (writes & (1 << PC) && action.kind !== "branchExchange") {
    operation = isSystemAction(action)
      ? returningFromException(machine, operation)
      : jumping(words, instruction.thumb, operation);
  }
  return condition === Condition.always
    ? operation
    : conditional(words, truthTable(condition), operation, skippedCycles);
}

function bareOperation(machine: Machine, instruction: Instruction, cost: Cost): Operation {
  const { words } = machine;
  const { action } = instruction;
  const cycles = cyclesOf(cost);
  switch (action.kind) {
    case "alu":
      return aluOperation(words, isSystemAction(action) ? { ...action, setsFlags: false } : action, cycles);
    case "multiply":
      return multiplyOperation(words, action, cost);
    case "multiplyLong":
      return multiplyLongOperation(words, action, cost);
    case "load":
    case "store":
      return transferOperation(machine, { ...instruction, action }, cycles);
    case "loadMultiple":
    case "storeMultiple": {
      const make = (form: typeof action): Operation =>
        multipleOperation(machine, { ...instruction, action: form }, cycles);
      const returns = action.kind === "loadMultiple" && action.registers.includes(PC);
      return action.privileged && !returns ? withUserRegisters(machine, action, make) : make(action);
    }
    case "swap":
      return swapOperation(machine, action, cycles);
    case "branchExchange":
      return exchange(words, action.rm, cycles);
    case "readStatus":
      return readStatusOperation(machine, action, cycles);
    case "writeStatus":
      return writeStatusOperation(machine, action, cycles);
    default:
      return () => Signal.trap;
  }
}

function branch(words: Int32Array, instruction: Instruction<Branch>, cycles: number, skippedCycles: number): Operation {
  const { action, thumb, next } = instruction;
  const { base, offsetBytes, links } = action;
  if (base === LR) {
    return () => {
      words[Slot.next] = jumpLocation(words[LR] + offsetBytes, thumb);
      words[LR] = next;
      return cycles;
    };
  }
  const target = jumpLocation(instruction.pcValue + offsetBytes, thumb);
  const truth = truthTable(instruction.condition);
  return () => {
    if (((truth >> words[Slot.flags]) & 1) === 0) return skippedCycles;
    if (links) words[LR] = next;
    words[Slot.next] = target;
    return cycles;
  };
}

function exchange(words: Int32Array, rm: number, cycles: number): Operation {
  return () => ((words[Slot.next] = exchangeLocation(words[rm])), cycles);
}

function readingPc(words: Int32Array, pcValue: number, operation: Operation): Operation {
  return () => ((words[PC] = pcValue), operation());
}

function jumping(words: Int32Array, thumb: boolean, operation: Operation): Operation {
  return () => {
    const cycles = operation();
    words[Slot.next] = jumpLocation(words[PC], thumb);
    return cycles;
  };
}

function conditional(words: Int32Array, truth: number, operation: Operation, skippedCycles: number): Operation {
  return () => ((truth >> words[Slot.flags]) & 1 ? operation() : skippedCycles);
}
