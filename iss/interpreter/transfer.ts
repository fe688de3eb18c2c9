/** Loads and stores. An access that fails throws before any register changes. */
import {
  PC,
  storedBias,
  type Action,
  type Instruction,
  type Swap,
  type Transfer,
  type TransferMultiple,
} from "../instruction.js";
import type { DataPort } from "./data-port.js";
import type { Machine, Operation } from "./operation.js";
import { flatten, operandValue } from "./shifter.js";

/** The width in bytes, negative for a load that extends the sign. */
type Width = number;

export function transferOperation(machine: Machine, instruction: Instruction<Transfer>, cycles: number): Operation {
  const { words: r, port } = machine;
  const { kind, rt, rn, offset, subtracts, preIndexed, writesBack, signed, widthBytes } = instruction.action;
  const width = signed ? -widthBytes : widthBytes;
  const [form, rm, amount] = flatten(offset);
  const sign = subtracts ? -1 : 1;
  const bias = storedBias(instruction, rt);

  if (offset.kind === "immediate" && !writesBack && widthBytes === 4 && rt !== PC) {
    const offsetBytes = Math.imul(sign, offset.value);
    if (kind === "store") return () => cycles + port.storeWord((r[rn] + offsetBytes) | 0, r[rt]);
    return () => ((r[rt] = port.loadWord((r[rn] + offsetBytes) | 0)), cycles);
  }
  if (kind === "store") {
    return () => {
      const indexed = (r[rn] + Math.imul(sign, operandValue(r, form, rm, amount))) | 0;
      const signal = store(port, width, preIndexed ? indexed : r[rn], (r[rt] + bias) | 0);
      if (writesBack) r[rn] = indexed;
      return cycles + signal;
    };
  }
  return () => {
    const indexed = (r[rn] + Math.imul(sign, operandValue(r, form, rm, amount))) | 0;
    const value = load(port, width, preIndexed ? indexed : r[rn]);
    // The loaded value arrives a cycle after the write-back, so it wins if both go to one register.
    if (writesBack) r[rn] = indexed;
    r[rt] = value;
    return cycles;
  };
}

export function swapOperation({ words: r, port }: Machine, action: Swap, cycles: number): Operation {
  const { widthBytes, rt, rm, rn } = action;
  return () => {
    const value = load(port, widthBytes, r[rn]);
    const signal = store(port, widthBytes, r[rn], r[rm]);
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
      signal |= port.storeWord((start + 4 * index) | 0, (r[registers[index]] + biases[index]) | 0);
    }
    r[rn] = (r[rn] + writeBackBytes) | 0;
    return cycles + signal;
  };
}

/** The ARM7TDMI writes back the base of an aborted transfer, and its handlers undo that. */
export function writeBackAborted(words: Int32Array, action: Action): void {
  if ("writeBackBytes" in action) words[action.rn] += action.writeBackBytes;
  if ("writesBack" in action && action.writesBack) {
    words[action.rn] += (action.subtracts ? -1 : 1) * operandValue(words, ...flatten(action.offset));
  }
}

function load(port: DataPort, width: Width, address: number): number {
  if (width === 1) return port.loadByte(address);
  if (width === 4) return port.loadWord(address);
  if (width === 2) return port.loadHalfword(address);
  return width === -2 ? port.loadSignedHalfword(address) : (port.loadByte(address) << 24) >> 24;
}

function store(port: DataPort, width: Width, address: number, value: number): number {
  if (width === 1) return port.storeByte(address, value);
  return width === 4 ? port.storeWord(address, value) : port.storeHalfword(address, value);
}
