import { Flag, negativeAndZero } from "../conditions.js";
import { PC } from "../instruction.js";
import { STALLED } from "../memory/access.js";
import { PAGE_BITS, PageFlag, Slot } from "../memory/layout.js";
import type { Machine } from "./operation.js";
import { shiftedCarry, shiftedValue, ShiftForm } from "./shifter.js";
import { StepKind, type Step } from "./step.js";
import { transferUnaligned } from "./unaligned.js";

/** How far the data path has got. It is up to date also when a step has thrown. */
export class Progress {
  /** A store that rewrites code also takes `CODE_CHANGED` from it. */
  cyclesLeft = 0;
  instructions = 0;
  /** The first step of the block that has not run. */
  next: Step | undefined = undefined;
  /** Whether that step has to wait for the `MemorySystem`. */
  stalled = false;
}

/** Runs at least one step. Returns whether it ended with the block's last step, and that one's condition held. */
export type DataPath = (first: Step) => boolean;

/**
 * A closure and not a class, because V8 then compiles the addresses and lengths of the arrays into it.
 * Booleans are compared with `true`, as V8 does not know that a field holds one.
 */
export function createDataPath(machine: Machine, progress: Progress): DataPath {
  const { words, port } = machine;
  const { pageFlags, words: memoryWords } = port.memory;
  const stall = (): false => !(progress.stalled = true);
  return (first) => {
    let { cyclesLeft, instructions } = progress;
    let step: Step | undefined = first;
    let executed: boolean;
    try {
      do {
        executed = true;
        if (step.guarded === true) {
          executed = ((step.truthTable >> words[Slot.flags]) & 1) === 1;
          words[PC] = step.pcValue;
        }
        if (executed) {
          const left = words[step.rn] ^ step.leftXor;
          const source = words[step.rm];
          const { shiftForm, shiftAmount } = step;
          const right =
            (shiftForm === ShiftForm.lsl
              ? source << shiftAmount
              : shiftForm === ShiftForm.lsr && shiftAmount < 32
                ? source >>> shiftAmount
                : shiftedValue(words, source, shiftForm, shiftAmount) | 0) ^ step.rightXor;
          const sum = (((left + right) | 0) + (step.carryIn | ((words[Slot.flags] >> 1) & step.carryInMask))) | 0;
          let logical = 0;
          switch (step.kind) {
            case StepKind.add:
              words[step.rd] = sum;
              break;
            case StepKind.addSettingFlags:
              words[step.rd] = sum;
              words[Slot.flags] =
                negativeAndZero(sum) |
                ((((left & right) | ((left | right) & ~sum)) >> 30) & Flag.c) |
                (((left ^ sum) & (right ^ sum)) >>> 31);
              break;
            case StepKind.and:
              logical = left & right;
              break;
            case StepKind.eor:
              logical = left ^ right;
              break;
            case StepKind.orr:
              logical = left | right;
              break;
            case StepKind.loadWord:
            case StepKind.load: {
              const address = step.preIndexed === true ? sum : left;
              if ((address & step.unalignedMask) !== 0) {
                const addedCycles = transferUnaligned(machine, step, address, sum, cyclesLeft);
                if (addedCycles === STALLED) return stall();
                cyclesLeft -= addedCycles;
                break;
              }
              if ((pageFlags[address >>> PAGE_BITS] & PageFlag.directRead) === 0) {
                const addedCycles = port.admit(address, step.access, cyclesLeft);
                if (addedCycles === STALLED) return stall();
                cyclesLeft -= addedCycles;
              }
              const value =
                step.kind === StepKind.loadWord && (address & 3) === 0
                  ? memoryWords[address >>> 2]
                  : port.load(step.width, address) | 0;
              // The value arrives a cycle after the write-back, so it wins if both go to one register.
              words[step.writeBack] = sum;
              words[step.rd] = value;
              break;
            }
            case StepKind.store: {
              const address = step.preIndexed === true ? sum : left;
              if ((address & step.unalignedMask) !== 0) {
                const addedCycles = transferUnaligned(machine, step, address, sum, cyclesLeft);
                if (addedCycles === STALLED) return stall();
                cyclesLeft -= addedCycles;
                break;
              }
              const value = (words[step.rd] + step.constant) | 0;
              if ((pageFlags[address >>> PAGE_BITS] & PageFlag.directWrite) === 0) {
                words[Slot.written] = value;
                const addedCycles = port.admit(address, step.access, cyclesLeft);
                if (addedCycles === STALLED) return stall();
                cyclesLeft -= addedCycles;
              }
              cyclesLeft -= port.store(step.width, address, value);
              words[step.writeBack] = sum;
              break;
            }
            case StepKind.branch:
              words[step.rd] = step.constant;
              words[PC] = sum;
              break;
            case StepKind.exchange:
              words[step.rd] = step.constant;
              words[PC] = left;
              break;
            case StepKind.branchOnRegister:
              words[PC] = step.constant;
              executed = ((step.truthTable >> Number(left !== 0)) & 1) === 1;
              if (!executed) cyclesLeft += step.cycles - step.skippedCycles;
              break;
            case StepKind.operation: {
              const cycles = step.operation!(cyclesLeft);
              if (cycles === STALLED) return stall();
              cyclesLeft -= cycles - step.cycles;
              break;
            }
          }
          if (step.kind >= StepKind.and && step.kind <= StepKind.orr) {
            if (step.setsFlags === true) {
              const carry =
                shiftForm >= ShiftForm.byRegister
                  ? shiftedCarry(words, source, shiftForm, shiftAmount) | 0
                  : step.carryOut | ((source >> step.carryOutBit) & step.carryOutMask);
              words[Slot.flags] = negativeAndZero(logical) | (carry << 1) | (words[Slot.flags] & step.keptFlags);
            }
            words[step.rd] = logical;
          }
          cyclesLeft = (cyclesLeft - step.cycles) | 0;
        } else {
          cyclesLeft -= step.skippedCycles;
        }
        instructions = (instructions + step.instructions) | 0;
        step = step.following;
      } while (step !== undefined && cyclesLeft > 0);
    } finally {
      progress.cyclesLeft = cyclesLeft;
      progress.instructions = instructions;
      progress.next = step;
    }
    return executed && step === undefined;
  };
}
