import type { GuestFault } from "./errors.js";
import type { Instruction, Trap } from "./instruction.js";

/** The classic cores have two inputs. The M profile has numbered ones. */
export type InterruptLine = "irq" | "fiq" | number;

/**
 * `resumed`: it has left a handler. `sleep`: the core waits from now on until it `isSignalled`. `later`: the instruction
 * has had no effect, as others could see that, and has to wait for the kernel.
 */
export type TrapOutcome = "done" | "resumed" | "sleep" | "later";

/** What a model with a timer, a console and frames of its own needs of those who run the core. */
export interface ExceptionHost {
  readonly clockHz: number;
  readonly abortsOnUnmapped: boolean;
  /** Simulated time, while no engine runs. It is frozen inside a call whose cost is estimated. */
  cycles(): number;
  isFrozen(): boolean;
  /** Whether an instruction that starts then may use shared memory, and whether it may use the host. */
  mayInteractAt(cycles: number): boolean;
  isSettledAt(cycles: number): boolean;
  print(bytes: Uint8Array): void;
  /** Before the entry. NMI, PendSV and SysTick have no `line`. */
  onInterrupt(line: number | undefined): void;
  /** A handler has jumped to its EXC_RETURN. Another may follow it at once. */
  onHandlerEnd(): void;
  /** Only for the first. `address` is that of the instruction. */
  onHardFault(cause: GuestFault, address: number): void;
}

/**
 * All that is outside the program's own flow: interrupts, faults and system instructions. No engine is running when it
 * is called, except for `prepareFpu`, and the core stands before the instruction in question. It moves the core's
 * cycles, instructions, location and IT state itself, and calls the core's `onException` before it enters a handler.
 */
export interface ExceptionModel {
  /** Before the core first runs. A model that has this tells the host of its interrupts itself. */
  attach?(host: ExceptionHost): void;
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
  /** Whether `prepareFpu`, which cannot wait, would store to shared memory. */
  readonly mayStoreUnasked?: boolean;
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
