/** A bare processor, without an image or a host. */
import { Processor, type Policy } from "../../glue/machine/processor.js";
import { Recorder } from "../../glue/profile/recorder.js";
import { isMProfile } from "../../iss/architecture.js";
import { hex32 } from "../../iss/bits.js";
import { Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import { GuestFault } from "../../iss/errors.js";
import { Slot } from "../../iss/memory/layout.js";
import { TargetMemory } from "../../iss/memory/memory.js";
import { windowsAround } from "../../iss/memory/regions.js";
import { Mode } from "../../iss/registers.js";
import { cpuNamed } from "../../iss/cpus.js";
import { timedCore } from "./timed-core.js";

export interface RigOptions {
  policy: Policy;
  /** Default: arm7tdmi. */
  cpu?: string;
  hotRuns?: number;
  /** Addresses whose windows are RAM. */
  ram?: number[];
  /** In place of `ram`: that of a rig which has been retired. Reserving a new one takes some 10 ms. */
  memory?: TargetMemory;
  abortsOnUnmapped?: boolean;
  /** Gives the memory wait states and caches, drawn from this seed. */
  timingSeed?: number;
  /** Gives it a recorder. */
  symbols?: SymbolTable;
}

export class Rig {
  readonly core: Core;
  readonly processor: Processor;
  readonly recorder: Recorder | undefined;
  private readonly trace: (() => unknown) | undefined;

  constructor({
    cpu = "arm7tdmi",
    policy,
    hotRuns,
    ram = [0],
    memory,
    abortsOnUnmapped = true,
    timingSeed,
    symbols,
  }: RigOptions) {
    if (timingSeed === undefined) this.core = new Core(memory ?? new TargetMemory(windowsAround(ram)), cpuNamed(cpu));
    else ({ core: this.core, trace: this.trace } = timedCore(ram, timingSeed, cpu));
    this.processor = new Processor(this.core, {
      // HLT or `bkpt 0xff` ends a run, and takes no time.
      serveTrap: ({ action }) =>
        action.kind === "halt" || (action.kind === "breakpoint" && action.comment === 0xff) ? "exit" : undefined,
      abortsOnUnmapped,
      hotRuns,
    });
    this.core.observer = this.recorder = symbols && new Recorder(this.core, symbols, this.processor.calls);
    this.processor.configure(policy, new Map());
  }

  get nativeInstructions() {
    return this.processor.translator.instructions;
  }

  /** Returns why it stopped: a pause, or a fault's message. */
  run(budgetCycles: number): string {
    try {
      return this.processor.run(budgetCycles);
    } catch (error) {
      if (error instanceof GuestFault) return error.message;
      throw error;
    }
  }

  /** Takes its translations out of memory. */
  retire() {
    this.processor.configure("none", new Map());
    return this.core.memory;
  }

  /** Calls `access` as if the core were in `mode`. */
  inMode<Result>(mode: number, access: () => Result) {
    const { registers } = this.core;
    const { status } = registers;
    registers.writeStatus((status & ~0x1f) | mode);
    const result = access();
    registers.writeStatus(status);
    return result;
  }

  /** Everything but memory. */
  state() {
    const { words, registers, cycles, instructions } = this.core;
    const show = (first: number) => Array.from(words.subarray(first, 15), hex32).join(" ");
    const banks = Object.entries(isMProfile(this.core.cpu.architecture) ? {} : Mode).map(([name, mode]) => [
      name,
      this.inMode(mode, () => `${show(8)}, spsr ${hex32(registers.savedStatus)}`),
    ]);
    const [location, cpsr] = [registers.location, registers.status].map(hex32);
    return {
      ...(this.trace && { trace: this.trace() }),
      location,
      cpsr,
      cycles,
      instructions,
      registers: show(0),
      extensions: Array.from(words.subarray(Slot.itState, Slot.written), (word) => (word >>> 0).toString(16)).join(" "),
      ...Object.fromEntries(banks),
    };
  }
}
