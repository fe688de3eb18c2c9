/** The core's registers, as equivalents and their callbacks use them. */
import type { Core } from "../../iss/core.js";
import { GuestFault, InstructionFault } from "../../iss/errors.js";
import { PC } from "../../iss/instruction.js";
import { STALLED } from "../../iss/memory/access.js";
import { Slot } from "../../iss/memory/layout.js";
import { FIRST_FLOAT } from "../../native/equivalents/calling-convention.js";

/** The word of the core's state for a register's index in a row of arguments. */
export function slotOf(index: number): number {
  return index < 0 ? Slot.float + index - FIRST_FLOAT : index;
}

/** Does what the first floating-point instruction would: the registers may still be those of an interrupted task. */
export function claimFpu(core: Core): void {
  if (core.words[Slot.fpuReady] !== 0) return;
  const cycles = core.exceptions.prepareFpu?.() ?? 0;
  // A stall is for the kernel to catch up, and it has before any equivalent starts.
  if (cycles === STALLED) claimFpu(core);
  else core.cycles += cycles;
}

/** No handler can be entered half-way through an equivalent. */
export function claimFpuInEquivalent(core: Core): void {
  try {
    claimFpu(core);
  } catch (error) {
    throw error instanceof InstructionFault ? new GuestFault(error.message, error.hint) : error;
  }
}

/**
 * Returns the function that puts them back after a callback. That is all of them: where gcc knows that a function
 * leaves a scratch register alone, its callers keep values there.
 */
export function saveRegisters({ words, registers, cpu }: Core): () => void {
  const [integers, location] = [words.slice(0, PC), registers.location];
  const floats = cpu.architecture === "ARMv7E-M" ? words.slice(Slot.float, Slot.written) : undefined;
  return () => {
    words.set(integers);
    if (floats) words.set(floats, Slot.float);
    registers.location = location;
  };
}
