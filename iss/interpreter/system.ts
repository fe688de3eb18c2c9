/** Instructions that touch the status registers or another mode's registers. */
import type { ReadStatus, TransferMultiple, WriteStatus } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { Mode } from "../registers.js";
import type { Machine, Operation } from "./operation.js";
import { operandValue } from "./shifter.js";

export function readStatusOperation({ words, registers }: Machine, action: ReadStatus, cycles: number): Operation {
  return () => {
    words[action.rd] = action.saved ? registers.savedStatus : registers.status;
    return cycles;
  };
}

export function writeStatusOperation({ words, registers }: Machine, action: WriteStatus, cycles: number): Operation {
  return () => {
    const value = operandValue(words, action.operand);
    const mask = registers.mode === Mode.user ? action.mask & registers.flagBits : action.mask;
    if (action.saved) registers.savedStatus = (registers.savedStatus & ~mask) | (value & mask);
    else registers.writeStatus((registers.status & ~mask) | (value & mask));
    return cycles;
  };
}

/** The base is the current mode's. `make` gets the transfer with its base in a spare word. */
export function withUserRegisters(
  { words, registers }: Machine,
  action: TransferMultiple,
  make: (action: TransferMultiple) => Operation,
): Operation {
  const operation = make({ ...action, rn: Slot.spare });
  return (cyclesLeft) => {
    words[Slot.spare] = words[action.rn];
    const cycles = registers.withUserRegisters(() => operation(cyclesLeft));
    if (action.writeBackBytes !== 0) words[action.rn] = words[Slot.spare];
    return cycles;
  };
}
