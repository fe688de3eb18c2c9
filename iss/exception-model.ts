import type { GuestFault } from "./errors.js";
import type { Instruction, Trap } from "./instruction.js";

/** The classic cores have two inputs. The M profile has numbered ones. */
export type InterruptLine = "irq" | "fiq" | number;

/**
 * `resumed`: it has left a handler. `sleep`: the core waits from now on until it `isSignalled`. `later`: the instruction
 * has had no effect, as others could see that, and has to wait for the kernel.
 */
export type TrapOutcome = "done" | "resumed" | "sleep" | "later";

/**
 * All that is outside the program's own flow: interrupts, faults and system instructions. No engine is running when it
 * is called, except for `prepareFpu`, and the core stands before the instruction in question. It moves the core's
 * cycles, instructions, location and IT state itself, and calls the core's `onException` before it enters a handler.
 */
export interface ExceptionModel {
  /** Says that a device drives this input. */
  connect(line: InterruptLine): void;
  setInterrupt(line: InterruptLine, asserted: boolean): void;
  /** Whether a sleeping core would wake. */
  readonly isSignalled: boolean;
  /** Whether an interrupt is to be taken now, at the core's `cycles`. */
  readonly hasInterrupt: boolean;
  /** Whether a change of a connected input could matter before the core next runs a system instruction. */
  readonly isInterruptible: boolean;
  /** When a timer inside the core next changes one of the above. It lies after the core's `cycles`. */
  readonly nextEventCycles: number;
  /** There must be one. */
  takeInterrupt(): void;
  /** For a trap that the host does not serve. Throws a `GuestFault` if the run cannot go on. */
  execute(instruction: Instruction<Trap>): TrapOutcome;
  /** For an `UnmappedAccess` or an `InstructionFault`. It throws that again if there is no handler. */
  takeFault(fault: GuestFault): void;
  /**
   * Is called by the interpreter before a floating-point instruction while `Slot.fpuReady` is zero. Returns the cycles
   * that this takes, or throws an `InstructionFault`.
   */
  prepareFpu?(): number;
}
