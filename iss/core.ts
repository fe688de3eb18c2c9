import { BlockCache } from "./blocks.js";
import { GuestFault } from "./errors.js";
import { enterException, Exceptions, hasHandler, type Exception } from "./exceptions.js";
import { SP, type Instruction, type Location, type Trap } from "./instruction.js";
import { writeBackAborted } from "./interpreter/transfer.js";
import type { LineFilter, MemorySystem } from "./memory/access.js";
import { Area, CoreArea, PAGE_BITS, Slot } from "./memory/layout.js";
import type { TargetMemory, UnmappedAccess } from "./memory/memory.js";
import { waitCycles } from "./memory/regions.js";
import { Registers, Status } from "./registers.js";
import { cyclesOf, type Cost, type TimingModel } from "./timing/model.js";

/** No instruction is at this location: it is neither Thumb nor aligned. */
export const NOWHERE: Location = 2;

const MASK_BITS = { irq: Status.irqMasked, fiq: Status.fiqMasked };

/** The state of one processor, which the interpreter and translated code both advance. */
export class Core {
  readonly stateAddress: number;
  readonly words: Int32Array;
  readonly registers: Registers;
  readonly blocks: BlockCache;
  cycles = 0;
  instructions = 0;
  /** While an engine runs, the time is this less what is left of its budget. */
  engineEndCycles = 0;
  /** These three are set before the core first runs. With a unified cache, both filters are one. */
  system: MemorySystem | undefined = undefined;
  dataFilter: LineFilter | undefined = undefined;
  fetchFilter: LineFilter | undefined = undefined;
  /** Is told just before the core enters a handler. */
  onException: (() => void) | undefined = undefined;
  /** The asserted interrupt inputs, as the status bits that mask them. */
  private interruptLines = 0;
  private wiredLines = 0;
  private readonly hostCallCost: Cost;

  constructor(
    readonly memory: TargetMemory,
    readonly timing: TimingModel,
    /** Among the cores that share the memory. */
    readonly place = { index: 0, count: 1 },
  ) {
    this.stateAddress = memory.privateBase + Area.cores + place.index * CoreArea.sizeBytes;
    this.words = new Int32Array(memory.wasm.buffer, this.stateAddress, Slot.count);
    this.registers = new Registers(this.words);
    this.blocks = new BlockCache(memory);
    this.hostCallCost = timing.executed({ kind: "softwareInterrupt", comment: 0 });
    this.unwatchReturn();
  }

  /** Both engines hand over after an indirect jump to `location`, or one that leaves SP above `stackPointer`. */
  watchReturn(location: Location, stackPointer: number): void {
    this.words[Slot.watchedReturn] = location;
    this.words[Slot.watchedStack] = stackPointer;
  }

  isWatchedReturn(location: Location): boolean {
    const { words } = this;
    return location === words[Slot.watchedReturn] || words[SP] >>> 0 > words[Slot.watchedStack] >>> 0;
  }

  unwatchReturn(): void {
    this.watchReturn(NOWHERE, -1);
  }

  /** Says that a device drives this input. */
  connect(line: "irq" | "fiq"): void {
    this.wiredLines |= MASK_BITS[line];
  }

  setInterrupt(line: "irq" | "fiq", asserted: boolean): void {
    const bit = MASK_BITS[line];
    this.interruptLines = asserted ? this.interruptLines | bit : this.interruptLines & ~bit;
  }

  /** Whether an interrupt input is asserted, masked or not. */
  get isSignalled(): boolean {
    return this.interruptLines !== 0;
  }

  get hasInterrupt(): boolean {
    return (this.interruptLines & ~this.words[Slot.control]) !== 0;
  }

  get isInterruptible(): boolean {
    return (this.wiredLines & ~this.words[Slot.control]) !== 0;
  }

  /** Of an instruction at `location`, with the wait states of its own fetch but not those of a refill. */
  cyclesAt(location: Location, cost: Cost): number {
    if (this.memory.maxRefillWaitCycles === 0) return cyclesOf(cost);
    const nonSequential = cost.fetchN - Number(cost.refills === true);
    const fetches = nonSequential + cost.fetchS - Number(cost.refills === true);
    const waits = this.memory.pageWaits[location >>> PAGE_BITS];
    return cyclesOf(cost) + waitCycles(waits, location & 1 ? 2 : 4, fetches, nonSequential);
  }

  /** Ends the running engine's budget no later than at `cycles`. Returns how much must be taken from it for that. */
  endEngineBy(cycles: number): number {
    const withheldCycles = Math.max(0, this.engineEndCycles - cycles);
    this.engineEndCycles -= withheldCycles;
    return withheldCycles;
  }

  makeFilter(place: "dataFilter" | "fetchFilter", lineBytes: number, sets: number): LineFilter {
    const { buffer } = this.memory.wasm;
    return (this[place] = {
      lineBits: Math.log2(lineBytes),
      entries: new Int32Array(buffer, this.stateAddress + CoreArea[place], sets),
      hits: new Float64Array(buffer, this.stateAddress + CoreArea.filterHits, 1),
    });
  }

  /** There must be one. */
  takeInterrupt(): void {
    const pending = this.interruptLines & ~this.words[Slot.control];
    const exception = pending & Status.fiqMasked ? Exceptions.fiq : Exceptions.irq;
    this.raise(exception, this.timing.exceptionEntry, () => new GuestFault(`${exception.name} without a handler`));
  }

  /** Enters the guest's handler for a trap instruction. */
  takeTrap({ action, word, sizeBytes }: Instruction<Trap>): void {
    const encoded = `0x${(word >>> 0).toString(16).padStart(2 * sizeBytes, "0")}`;
    // The architecture keeps these encodings undefined for ever.
    const deliberate = sizeBytes === 4 ? (word & 0x0ff000f0) === 0x07f000f0 : word >> 8 === 0xde;
    const hint = deliberate
      ? "compilers emit this for __builtin_trap(), and after undefined behaviour such as a null pointer's use"
      : "check that all code and libraries are built for this core (-mcpu=arm7tdmi)";
    if (action.kind === "unpredictable") throw new GuestFault(`unpredictable instruction ${encoded}`, hint);
    const cost = this.timing.executed(action);
    if (action.kind === "softwareInterrupt") {
      const message = `software interrupt 0x${action.comment.toString(16)} without a handler`;
      this.raise(Exceptions.softwareInterrupt, cost, () => new GuestFault(message, "the vector at 0x08 is empty"));
    } else {
      this.raise(Exceptions.undefined, cost, () => new GuestFault(`undefined instruction ${encoded}`, hint));
    }
    this.instructions++;
  }

  /** Completes a trap instruction that the host has served. It costs what SWI costs, and changes no mode. */
  retireTrap({ location, next }: Instruction<Trap>): void {
    this.cycles += this.cyclesAt(location, this.hostCallCost) + this.memory.refillWaitCycles(next);
    this.instructions++;
    this.registers.location = next;
  }

  /** Turns a failed access of the instruction at the current location into an abort. */
  takeAbort(failure: UnmappedAccess): void {
    const exception = failure.access === "fetch" ? Exceptions.prefetchAbort : Exceptions.dataAbort;
    if (exception === Exceptions.dataAbort && hasHandler(exception, this.memory)) {
      const { action } = this.blocks.at(this.registers.location).instructions[0];
      writeBackAborted(this.words, action);
      this.cycles += this.cyclesAt(this.registers.location, this.timing.executed(action));
      this.instructions++;
    }
    this.raise(exception, this.timing.exceptionEntry, () => failure);
  }

  private raise(exception: Exception, cost: Cost, unhandled: () => GuestFault): void {
    if (!hasHandler(exception, this.memory)) throw unhandled();
    this.onException?.();
    this.cycles += this.cyclesAt(this.registers.location, cost) + this.memory.refillWaitCycles(exception.vector);
    enterException(exception, this.registers);
  }
}
