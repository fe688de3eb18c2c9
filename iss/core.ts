import type { Architecture } from "./architecture.js";
import { BlockCache, type Block } from "./blocks.js";
import type { ExceptionModel } from "./exception-model.js";
import type { Halter } from "./halter.js";
import { SP, type Instruction, type Location } from "./instruction.js";
import { AccessBits, STALLED, type LineFilter, type MemorySystem, type PrivateBus } from "./memory/access.js";
import { Area, CoreArea, PAGE_BITS, Slot } from "./memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "./memory/memory.js";
import { waitCycles } from "./memory/regions.js";
import type { Observer } from "./observer.js";
import { Registers } from "./registers.js";
import { cyclesOf, type Cost, type Price, type TimingModel } from "./timing/model.js";

/** No instruction is at this location: it is neither Thumb nor aligned. */
export const NOWHERE: Location = 2;

/** A kind of core. */
export interface Cpu {
  name: string;
  architecture: Architecture;
  timing: TimingModel;
  createExceptionModel(core: Core): ExceptionModel;
}

/** The state of one processor, which the interpreter and translated code both advance. */
export class Core {
  readonly stateAddress: number;
  readonly words: Int32Array;
  readonly registers: Registers;
  readonly blocks: BlockCache;
  readonly timing: TimingModel;
  readonly exceptions: ExceptionModel;
  cycles = 0;
  instructions = 0;
  /** While an engine runs, the time is this less what is left of its budget. */
  engineEndCycles = 0;
  /** These six are set before the core first runs. With a unified cache, both filters are one. */
  observer: Observer | undefined = undefined;
  halter: Halter | undefined = undefined;
  system: MemorySystem | undefined = undefined;
  privateBus: PrivateBus | undefined = undefined;
  dataFilter: LineFilter | undefined = undefined;
  fetchFilter: LineFilter | undefined = undefined;
  /** For an access with `AccessBits.modifies`: what to write, given what was there. */
  modify: (old: number) => number = (old) => old;
  /** Is told just before the core enters a handler. */
  onException: (() => void) | undefined = undefined;
  /** Is told just before the running engine's budget is cut by so much. */
  onWithhold: ((cycles: number) => void) | undefined = undefined;

  constructor(
    readonly memory: TargetMemory,
    readonly cpu: Cpu,
    /** Among the cores that share the memory. */
    readonly place = { index: 0, count: 1 },
  ) {
    this.stateAddress = memory.privateBase + Area.cores + place.index * CoreArea.sizeBytes;
    this.words = new Int32Array(memory.wasm.buffer, this.stateAddress, Slot.count);
    this.registers = new Registers(this.words, cpu.architecture);
    this.blocks = new BlockCache(memory, { architecture: cpu.architecture });
    this.timing = cpu.timing;
    this.unwatchReturn();
    this.exceptions = cpu.createExceptionModel(this);
  }

  /** The one that runs next. Throws a `GuestFault` if there is no code. */
  nextBlock(): Block {
    const { words, blocks } = this;
    return words[Slot.itState] === 0
      ? blocks.at(words[Slot.next])
      : blocks.insideIt(words[Slot.next], words[Slot.itState]);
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

  priceOf(instruction: Instruction): Price {
    if (instruction.price) return instruction.price;
    const { location } = instruction;
    const cost = this.timing.executed(instruction);
    const skippedCycles = this.cyclesAt(location, this.timing.skipped(instruction));
    return (instruction.price = { cost, cycles: this.cyclesAt(location, cost), skippedCycles });
  }

  /** Of an instruction at `location`, with the wait states of its own fetch but not those of a refill. */
  cyclesAt(location: Location, cost: Cost): number {
    if (this.memory.maxRefillWaitCycles === 0) return cyclesOf(cost);
    const nonSequential = cost.fetchN - Number(cost.refills === true);
    const fetches = nonSequential + cost.fetchS - Number(cost.refills === true);
    const waits = this.memory.pageWaits[location >>> PAGE_BITS];
    return cyclesOf(cost) + waitCycles(waits, location & 1 ? this.timing.thumbFetchBytes : 4, fetches, nonSequential);
  }

  /** Ends the running engine's budget no later than at `cycles`. Returns how much must be taken from it for that. */
  endEngineBy(cycles: number): number {
    const withheldCycles = Math.max(0, this.engineEndCycles - cycles);
    this.onWithhold?.(withheldCycles);
    this.engineEndCycles -= withheldCycles;
    return withheldCycles;
  }

  /** For an access that target memory cannot serve. Returns like `MemorySystem.access`. */
  accessBeyond(address: number, access: number, cyclesLeft: number): number {
    const target = this.privateBus?.claims(address) ? this.privateBus : this.system;
    if (target) return target.access(address, access, cyclesLeft);
    if (access & AccessBits.translated) return STALLED;
    throw new UnmappedAccess(access & AccessBits.writes ? "write" : "read", address >>> 0);
  }

  makeFilter(place: "dataFilter" | "fetchFilter", lineBytes: number, sets: number): LineFilter {
    const { buffer } = this.memory.wasm;
    return (this[place] = {
      lineBits: Math.log2(lineBytes),
      entries: new Int32Array(buffer, this.stateAddress + CoreArea[place], sets),
      hits: new Float64Array(buffer, this.stateAddress + CoreArea.filterHits, 1),
    });
  }

  /** Completes a trap instruction that goes on to the next one. By default it is one that the host has served. */
  retire({ location, next, nextItState }: Instruction, cost = this.timing.hostCall): void {
    this.cycles += this.cyclesAt(location, cost) + (cost.refills ? this.memory.refillWaitCycles(next) : 0);
    this.instructions++;
    this.registers.location = next;
    this.words[Slot.itState] = nextItState;
  }
}
