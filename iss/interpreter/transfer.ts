/** Transfers of more than one item. An access that fails throws before anything changes. */
import { InstructionFault } from "../errors.js";
import {
  storedBias,
  type Action,
  type Exclusive,
  type Instruction,
  type Swap,
  type TransferMultiple,
} from "../instruction.js";
import { AccessBits, describeAccess, STALLED } from "../memory/access.js";
import { PAGE_BITS, PageFlag, Slot } from "../memory/layout.js";
import type { Machine, Operation } from "./operation.js";
import { operandValue } from "./shifter.js";

export function swapOperation(
  { words: r, port }: Machine,
  { action, unaligned }: Instruction<Swap>,
  cycles: number,
): Operation {
  const { widthBytes, rt, rm, rn } = action;
  const access = describeAccess("swap", widthBytes, 1, cycles);
  return (cyclesLeft) => {
    if (unaligned === "faults" && r[rn] & (widthBytes - 1)) throw new InstructionFault("unaligned", r[rn] >>> 0);
    r[Slot.written] = r[rm];
    const addedCycles = port.admit(r[rn], access, cyclesLeft);
    if (addedCycles === STALLED) return STALLED;
    const value = port.load(widthBytes, r[rn]);
    const signal = port.store(widthBytes, r[rn], r[rm]);
    r[rt] = value;
    return cycles + addedCycles + signal;
  };
}

/**
 * The core's own monitor does not look at addresses. On the bus, where others can write too, the store is also made only
 * if the memory still holds what was loaded.
 */
export function exclusiveOperation({ words: r, port }: Machine, action: Exclusive, cycles: number): Operation {
  const { widthBytes, rt, rn, offsetBytes, status } = action;
  const bits = -1 >>> (32 - 8 * widthBytes);
  const ifUnchanged = (old: number): number => (((old ^ r[Slot.exclusiveValue]) & bits) === 0 ? r[rt] : old);
  return (cyclesLeft) => {
    const address = (r[rn] + offsetBytes) | 0;
    if (address & (widthBytes - 1)) throw new InstructionFault("unaligned", address >>> 0);
    if (status !== undefined && r[Slot.exclusive] === 0) return ((r[status] = 1), cycles);
    const compares = status !== undefined && (port.pageFlags[address >>> PAGE_BITS] & PageFlag.localRead) === 0;
    const kind = compares ? "swap" : status === undefined ? "read" : "write";
    port.core.modify = ifUnchanged;
    const addedCycles = port.admit(
      address,
      describeAccess(kind, widthBytes, 1, cycles) | (compares ? AccessBits.modifies : 0),
      cyclesLeft,
    );
    if (addedCycles === STALLED) return STALLED;
    const old = port.load(widthBytes, address);
    r[Slot.exclusive] = Number(status === undefined);
    if (status === undefined) return ((r[rt] = r[Slot.exclusiveValue] = old), cycles + addedCycles);
    const signal = port.store(widthBytes, address, compares ? ifUnchanged(old) : r[rt]);
    r[status] = Number(compares && old !== r[Slot.exclusiveValue]);
    return cycles + addedCycles + signal;
  };
}

export function multipleOperation(
  { words: r, port }: Machine,
  instruction: Instruction<TransferMultiple>,
  cycles: number,
): Operation {
  const { kind, rn, registers, startOffsetBytes, writeBackBytes, index: indexing } = instruction.action;
  const faultMask = instruction.unaligned === "faults" ? 3 : 0;
  const indexBytes = (isUsed: boolean): number =>
    isUsed ? (indexing!.subtracts ? -r[indexing!.rm] : r[indexing!.rm]) : 0;
  const startAddress = (): number => {
    const start = (r[rn] + (indexing ? indexBytes(indexing.preIndexed) : startOffsetBytes)) | 0;
    if ((start & faultMask) !== 0) throw new InstructionFault("unaligned", start >>> 0);
    return start;
  };
  const newBase = (): number => (r[rn] + (indexing ? indexBytes(indexing.writesBack) : writeBackBytes)) | 0;
  const { pageFlags, words: memoryWords } = port.memory;
  const lastOffsetBytes = 4 * (registers.length - 1);
  const flagsOver = (start: number): number =>
    pageFlags[start >>> PAGE_BITS] & pageFlags[(start + lastOffsetBytes) >>> PAGE_BITS];
  const access = describeAccess(kind === "loadMultiple" ? "read" : "write", 4, registers.length, cycles);
  if (kind === "loadMultiple") {
    return (cyclesLeft) => {
      const start = startAddress();
      const addedCycles = flagsOver(start) & PageFlag.directRead ? 0 : port.admit(start, access, cyclesLeft);
      if (addedCycles === STALLED) return STALLED;
      r[rn] = newBase();
      for (let index = 0; index < registers.length; index++) {
        r[registers[index]] = memoryWords[(start + 4 * index) >>> 2];
      }
      return cycles + addedCycles;
    };
  }
  const biases = registers.map((register) => storedBias(instruction, register));
  return (cyclesLeft) => {
    const start = startAddress();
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
    r[rn] = newBase();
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
