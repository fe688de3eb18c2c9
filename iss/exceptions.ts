/** The exception model of the classic cores: a table of instructions at address 0, and a mode for each kind. */
import { addressOf, LR } from "./instruction.js";
import type { TargetMemory } from "./memory/memory.js";
import { Mode, Status, type Registers } from "./registers.js";

export interface Exception {
  name: string;
  vector: number;
  mode: number;
  /** LR is this far past the instruction that was not completed, from ARM and from Thumb state. */
  linkOffsetBytes: [arm: number, thumb: number];
}

export const Exceptions = {
  undefined: { name: "undefined instruction", vector: 0x04, mode: Mode.undefined, linkOffsetBytes: [4, 2] },
  softwareInterrupt: { name: "software interrupt", vector: 0x08, mode: Mode.supervisor, linkOffsetBytes: [4, 2] },
  prefetchAbort: { name: "prefetch abort", vector: 0x0c, mode: Mode.abort, linkOffsetBytes: [4, 4] },
  dataAbort: { name: "data abort", vector: 0x10, mode: Mode.abort, linkOffsetBytes: [8, 8] },
  irq: { name: "IRQ", vector: 0x18, mode: Mode.irq, linkOffsetBytes: [4, 4] },
  fiq: { name: "FIQ", vector: 0x1c, mode: Mode.fiq, linkOffsetBytes: [4, 4] },
} satisfies Record<string, Exception>;

/** An empty vector means that the program has no handler. Silicon would run on through the zeros. */
export function hasHandler({ vector }: Exception, memory: TargetMemory): boolean {
  return memory.isRam(vector) && memory.words[vector >>> 2] !== 0;
}

export function enterException({ vector, mode, linkOffsetBytes }: Exception, registers: Registers): void {
  const { status, location } = registers;
  const masks = Status.irqMasked | (mode === Mode.fiq ? Status.fiqMasked : 0);
  registers.resume((status & ~(Status.mode | Status.thumb)) | mode | masks, vector);
  registers.savedStatus = status;
  registers.words[LR] = addressOf(location) + linkOffsetBytes[location & 1];
}
