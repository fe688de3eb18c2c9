/** Transfers of more than one item. An access that fails throws before any register changes. */
import { storedBias, type Action, type Instruction, type Swap, type TransferMultiple } from "../instruction.js";
import type { Machine, Operation } from "./operation.js";
import { operandValue } from "./shifter.js";

export function swapOperation({ words: r, port }: Machine, action: Swap, cycles: number): Operation {
  const { widthBytes, rt, rm, rn } = action;
  return () => {
    const value = port.load(widthBytes, r[rn]);
    const signal = port.store(widthBytes, r[rn], r[rm]);
    r[rt] = value;
    return cycles + signal;
  };
}

export function multipleOperation(
  { words: r, port }: Machine,
  instruction: Instruction<TransferMultiple>,
  cycles: number,
): Operation {
  const { kind, rn, registers, startOffsetBytes, writeBackBytes } = instruction.action;
  const lastOffsetBytes = 4 * (registers.length - 1);
  if (kind === "loadMultiple") {
    return () => {
      const start = (r[rn] + startOffsetBytes) | 0;
      port.require("read", start);
      port.require("read", (start + lastOffsetBytes) | 0);
      r[rn] = (r[rn] + writeBackBytes) | 0;
      for (let index = 0; index < registers.length; index++) {
        r[registers[index]] = port.loadAlignedWord((start + 4 * index) | 0);
      }
      return cycles;
    };
  }
  const biases = registers.map((register) => storedBias(instruction, register));
  return () => {
    const start = (r[rn] + startOffsetBytes) | 0;
    let signal = 0;
    for (let index = 0; index < registers.length; index++) {
      signal |= port.store(4, (start + 4 * index) | 0, (r[registers[index]] + biases[index]) | 0);
    }
    r[rn] = (r[rn] + writeBackBytes) | 0;
    return cycles + signal;
  };
}

/** The ARM7TDMI writes back the base of an aborted transfer, and its handlers undo that. */
export function writeBackAborted(words: Int32Array, action: Action): void {
  if ("writeBackBytes" in action) words[action.rn] += action.writeBackBytes;
  if ("writesBack" in action && action.writesBack) {
    words[action.rn] += (action.subtracts ? -1 : 1) * operandValue(words, action.offset);
  }
}
