import { BlockCache } from "./blocks.js";
import { GuestFault } from "./errors.js";
import { enterException, Exceptions, hasHandler, type Exception } from "./exceptions.js";
import type { Instruction, Location, Trap } from "./instruction.js";
import { writeBackAborted } from "./interpreter/transfer.js";
import { Area, Slot } from "./memory/layout.js";
import type { TargetMemory, UnmappedAccess } from "./memory/memory.js";
import { Registers, Status } from "./registers.js";
import { cyclesOf, type Cost, type TimingModel } from "./timing/model.js";

/** No instruction is at this location: it is neither Thumb nor aligned. */
export const NOWHERE: Location = 2;

/** The state of one processor, which the interpreter and translated code both advance. */
export class Core {
  readonly stateAddress: number;
  readonly words: Int32Array;
  readonly registers: Registers;
  readonly blocks: BlockCache;
  cycles = 0;
  instructions = 0;
  /** The asserted interrupt inputs, as the status bits that mask them. */
  private interruptLines = 0;

  constructor(
    readonly memory: TargetMemory,
    readonly timing: TimingModel,
  ) {
    this.stateAddress = memory.privateBase + Area.coreState;
    this.words = new Int32Array(memory.wasm.buffer, this.stateAddress, Slot.count);
    this.registers = new Registers(this.words);
    this.blocks = new BlockCache(memory);
    this.unwatchReturn();
  }

  /** Both engines hand over after an indirect jump to `location`, or one that leaves SP above `stackPointer`. */
  watchReturn(location: Location, stackPointer: number): void {
    this.words[Slot.watchedReturn] = location;
    this.words[Slot.watchedStack] = stackPointer;
  }

  unwatchReturn(): void {
    this.watchReturn(NOWHERE, -1);
  }

  setInterrupt(line: "irq" | "fiq", asserted: boolean): void {
    const bit = line === "irq" ? Status.irqMasked : Status.fiqMasked;
    this.interruptLines = asserted ? this.interruptLines | bit : this.interruptLines & ~bit;
  }

  /** Returns whether there was one to take. */
  takeInterrupt(): boolean {
    const pending = this.interruptLines & ~this.words[Slot.control];
    if (pending === 0) return false;
    const exception = pending & Status.fiqMasked ? Exceptions.fiq : Exceptions.irq;
    this.raise(exception, this.timing.exceptionEntry, () => new GuestFault(`${exception.name} without a handler`));
    return true;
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
  retireTrap({ next }: Instruction<Trap>): void {
    this.cycles += cyclesOf(this.timing.executed({ kind: "softwareInterrupt", comment: 0 }));
    this.instructions++;
    this.registers.location = next;
  }

  /** Turns a failed access of the instruction at the current location into an abort. */
  takeAbort(failure: UnmappedAccess): void {
    const exception = failure.access === "fetch" ? Exceptions.prefetchAbort : Exceptions.dataAbort;
    if (exception === Exceptions.dataAbort && hasHandler(exception, this.memory)) {
      const { action } = this.blocks.at(this.registers.location).instructions[0];
      writeBackAborted(this.words, action);
      this.cycles += cyclesOf(this.timing.executed(action));
      this.instructions++;
    }
    this.raise(exception, this.timing.exceptionEntry, () => failure);
  }

  private raise(exception: Exception, cost: Cost, unhandled: () => GuestFault): void {
    if (!hasHandler(exception, this.memory)) throw unhandled();
    enterException(exception, this.registers);
    this.cycles += cyclesOf(cost);
  }
}
