/** Transfers of more than one item. An access that fails throws before anything changes. */
import { storedBias, type Action, type Instruction, type Swap, type TransferMultiple } from "../instruction.js";
import { describeAccess, STALLED } from "../memory/access.js";
import { PAGE_BITS, PageFlag, Slot } from "../memory/layout.js";
import type { Machine, Operation } from "./operation.js";
import { operandValue } from "./shifter.js";

export function swapOperation({ words: r, port }: Machine, action: Swap, cycles: number): Operation {
  const { widthBytes, rt, rm, rn } = action;
  const access = describeAccess("swap", widthBytes);
  return (cyclesLeft) => {
    r[Slot.written] = r[rm];
    const addedCycles = port.admit(r[rn], access, cyclesLeft);
    if (addedCycles === STALLED) return STALLED;
    const value = port.load(widthBytes, r[rn]);
    const signal = port.store(widthBytes, r[rn], r[rm]);
    r[rt] = value;
    return cycles + addedCycles + signal;
  };
}

export function multipleOperation(
  { words: r, port }: Machine,
  instruction: Instruction<TransferMultiple>,
  cycles: number,
): Operation {
  const { kind, rn, registers, startOffsetBytes, writeBackBytes } = instruction.action;
  const { pageFlags } = port;
  const lastOffsetBytes = 4 * (registers.length - 1);
  const flagsOver = (start: number): number =>
    pageFlags[start >>> PAGE_BITS] & pageFlags[(start + lastOffsetBytes) >>> PAGE_BITS];
  const access = describeAccess(kind === "loadMultiple" ? "read" : "write", 4, registers.length);
  if (kind === "loadMultiple") {
    return (cyclesLeft) => {
      const start = (r[rn] + startOffsetBytes) | 0;
      const addedCycles = flagsOver(start) & PageFlag.directRead ? 0 : port.admit(start, access, cyclesLeft);
      if (addedCycles === STALLED) return STALLED;
      r[rn] = (r[rn] + writeBackBytes) | 0;
      for (let index = 0; index < registers.length; index++) {
        r[registers[index]] = port.loadAlignedWord((start + 4 * index) | 0);
      }
      return cycles + addedCycles;
    };
  }
  const biases = registers.map((register) => storedBias(instruction, register));
  return (cyclesLeft) => {
    const start = (r[rn] + startOffsetBytes) | 0;
    let addedCycles = 0;
    let signal = 0;
    if ((flagsOver(start) & PageFlag.directWrite) === 0) {
      for (let index = 0; index < registers.length; index++)
        r[Slot.written + index] = r[registers[index]] + biases[index];
      addedCycles = port.admit(start, access, cyclesLeft);
      if (addedCycles === STALLED) return STALLED;
    }
    for (let index = 0; index < registers.length; index++) {
      signal |= port.store(4, (start + 4 * index) | 0, (r[registers[index]] + biases[index]) | 0);
    }
    r[rn] = (r[rn] + writeBackBytes) | 0;
    return cycles + addedCycles + signal;
  };
}

/** The ARM7TDMI writes back the base of an aborted transfer, and its handlers undo that. */
export function writeBackAborted(words: Int32Array, action: Action): void {
  if ("writeBackBytes" in action) words[action.rn] += action.writeBackBytes;
  if ("writesBack" in action && action.writesBack) {
    words[action.rn] += (action.subtracts ? -1 : 1) * operandValue(words, action.offset);
  }
}
