/** The exception model of the classic cores: a table of instructions, and a mode for each kind. */
import type { Core } from "./core.js";
import { Cp15 } from "./cp15.js";
import { UNDEFINED } from "./encodings/actions.js";
import { GuestFault } from "./errors.js";
import type { ExceptionModel, InterruptLine, TrapOutcome } from "./exception-model.js";
import { addressOf, encodingOf, LR, type Instruction, type Trap } from "./instruction.js";
import { writeBackAborted } from "./interpreter/transfer.js";
import { Slot } from "./memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "./memory/memory.js";
import { Mode, Status, type Registers } from "./registers.js";
import type { ClassicTiming, Cost } from "./timing/model.js";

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
export function hasHandler({ vector }: Exception, memory: TargetMemory, vectorBase = 0): boolean {
  return memory.isRam(vectorBase + vector) && memory.words[(vectorBase + vector) >>> 2] !== 0;
}

const MASK_BITS: Record<InterruptLine, number> = { irq: Status.irqMasked, fiq: Status.fiqMasked };

export class ClassicExceptions implements ExceptionModel {
  readonly nextEventCycles = Infinity;
  /** The asserted interrupt inputs, as the status bits that mask them. */
  private interruptLines = 0;
  private wiredLines = 0;
  private readonly words: Int32Array;
  private readonly cp15: Cp15 | undefined;

  constructor(
    private readonly core: Core,
    private readonly timing: ClassicTiming,
  ) {
    this.words = core.words;
    this.cp15 = core.cpu.architecture === "ARMv4T" ? undefined : new Cp15(core);
  }

  connect(line: InterruptLine): void {
    this.wiredLines |= MASK_BITS[line];
  }

  setInterrupt(line: InterruptLine, asserted: boolean): void {
    const bit = MASK_BITS[line];
    this.interruptLines = asserted ? this.interruptLines | bit : this.interruptLines & ~bit;
  }

  /** A masked interrupt wakes the core too. */
  get isSignalled(): boolean {
    return this.interruptLines !== 0;
  }

  get hasInterrupt(): boolean {
    return (this.interruptLines & ~this.words[Slot.control]) !== 0;
  }

  get isInterruptible(): boolean {
    return (this.wiredLines & ~this.words[Slot.control]) !== 0;
  }

  takeInterrupt(): void {
    const pending = this.interruptLines & ~this.words[Slot.control];
    const exception = pending & Status.fiqMasked ? Exceptions.fiq : Exceptions.irq;
    this.raise(exception, this.timing.exceptionEntry, () => new GuestFault(`${exception.name} without a handler`));
  }

  execute(instruction: Instruction<Trap>): TrapOutcome {
    const { core, timing, cp15 } = this;
    const { kind, comment } = instruction.action;
    const { cost } = core.priceOf(instruction);
    if (kind === "coprocessor" && core.registers.mode !== Mode.user) return cp15!.execute(instruction, cost);
    const fault = (message: string) => (): GuestFault => new GuestFault(message, this.hintFor(instruction));
    if (kind === "unpredictable") throw fault(`unpredictable instruction ${encodingOf(instruction)}`)();
    if (kind === "softwareInterrupt") {
      this.trap(
        Exceptions.softwareInterrupt,
        cost,
        fault(`software interrupt 0x${comment.toString(16)} without a handler`),
      );
    } else if (kind === "breakpoint") {
      this.trap(Exceptions.prefetchAbort, cost, fault(`breakpoint 0x${comment.toString(16)} without a handler`));
    } else {
      const refusalCost = timing.executed({ ...instruction, action: UNDEFINED });
      this.trap(Exceptions.undefined, refusalCost, fault(`undefined instruction ${encodingOf(instruction)}`));
    }
    return "done";
  }

  takeFault(fault: GuestFault): void {
    const { core, timing } = this;
    const isFetch = fault instanceof UnmappedAccess && fault.access === "fetch";
    const exception = isFetch ? Exceptions.prefetchAbort : Exceptions.dataAbort;
    if (!isFetch && hasHandler(exception, core.memory, this.vectorBase)) {
      const [instruction] = core.nextBlock().instructions;
      // The ARM9 restores the base.
      if (instruction.architecture === "ARMv4T") writeBackAborted(this.words, instruction.action);
      core.cycles += core.priceOf(instruction).cycles;
      core.instructions++;
    }
    this.raise(exception, timing.exceptionEntry, () => fault);
    this.cp15?.noteAbort(fault);
  }

  private get vectorBase(): number {
    return this.cp15?.vectorBase ?? 0;
  }

  private hintFor({ action, word, sizeBytes }: Instruction<Trap>): string {
    if (action.kind === "coprocessor") return "CP15 cannot be used in User mode";
    if (action.kind === "softwareInterrupt" || action.kind === "breakpoint") {
      const { vector } = action.kind === "breakpoint" ? Exceptions.prefetchAbort : Exceptions.softwareInterrupt;
      return `the vector at 0x${(this.vectorBase + vector).toString(16).padStart(2, "0")} is empty`;
    }
    // The architecture keeps these encodings undefined for ever.
    const deliberate = sizeBytes === 4 ? (word & 0x0ff000f0) === 0x07f000f0 : word >> 8 === 0xde;
    return deliberate
      ? "compilers emit this for __builtin_trap(), and after undefined behaviour such as a null pointer's use"
      : `check that all code and libraries are built for this core (${this.core.cpu.name})`;
  }

  /** The cost is that of an instruction, and not of the handler that it calls. */
  private trap(exception: Exception, cost: Cost, unhandled: () => GuestFault): void {
    this.raise(exception, cost, unhandled, true);
  }

  private raise(exception: Exception, cost: Cost, unhandled: () => GuestFault, isInstruction = false): void {
    const { core, vectorBase } = this;
    if (!hasHandler(exception, core.memory, vectorBase)) throw unhandled();
    core.onException?.();
    if (!isInstruction) core.observer?.interrupt();
    const address = vectorBase + exception.vector;
    core.cycles += core.cyclesAt(core.registers.location, cost) + core.memory.refillWaitCycles(address);
    core.instructions += Number(isInstruction);
    if (isInstruction) core.observer?.interrupt();
    enterException(exception, address, core.registers);
    core.observer?.enterHandler();
  }
}

function enterException({ mode, linkOffsetBytes }: Exception, address: number, registers: Registers): void {
  const { status, location } = registers;
  const masks = Status.irqMasked | (mode === Mode.fiq ? Status.fiqMasked : 0);
  registers.resume((status & ~(Status.mode | Status.thumb)) | mode | masks, address);
  registers.savedStatus = status;
  registers.words[LR] = addressOf(location) + linkOffsetBytes[location & 1];
}
