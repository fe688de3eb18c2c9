import type { Instruction } from "./instruction.js";

/** A debugger's hold on a core. Being held changes no simulated result. */
export interface Halter {
  /**
   * The interpreter asks before each instruction, and stalls there if the answer is yes. `cycles` and `instructions` are
   * the core's totals. An instruction that stalls or faults may be asked about again.
   */
  holds(instruction: Instruction, cycles: number, instructions: number): boolean;
  /** Whether this one must be asked about, and so can be neither translated nor skipped. */
  breaksAt(instruction: Instruction): boolean;
  /** Whether all must. */
  readonly needsInterpreter: boolean;
  /** Whether the latest stall has halted the whole simulation. Otherwise the core only waits for the kernel. */
  readonly hasHalted: boolean;
}
