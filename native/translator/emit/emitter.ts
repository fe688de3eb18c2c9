import { setBits } from "../../../iss/bits.js";
import type { Core } from "../../../iss/core.js";
import { PC, type Instruction, type Location } from "../../../iss/instruction.js";
import { ALL_RESOURCES, FLAGS, FLAGS_SHIFT, type ResourceMask } from "../../../iss/usage.js";
import { Code } from "../../wasm/code.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { COUNTER_SHIFT, counterValue, exitCode, Local } from "../abi.js";
import type { Charge, Probes } from "../probes.js";
import { loadFlags, storeFlags } from "./flags.js";
import { ProbeWriter } from "./probes.js";
import { State } from "./state.js";

/**
 * `access`: an address needs the interpreter. `stack`: SP is not in plain RAM. `table`: a jump table led somewhere
 * new; the destination is in the core's state, and the site's location is the one after the jump. `jumped`: like
 * `budget`, with the destination in the core's state.
 */
export type ExitReason = "budget" | "cold" | "system" | "access" | "stack" | "table" | "watchedReturn" | "jumped";

/** A place where translated code hands over. Its cycles and instructions have not been taken from the counter. */
export interface ExitSite {
  reason: ExitReason;
  location: Location;
  itState: number;
  cycles: number;
  instructions: number;
  charges: Charge | undefined;
}

export interface EmitRules {
  regionSlot: number;
  /** If the core is observed. */
  probes: Probes | undefined;
  /** Whether the accesses of the instruction have often needed the interpreter, and so get the slower, complete code. */
  isAwkward(location: Location): boolean;
  /** Whether one check of SP may cover the accesses near it. */
  trustsStack: boolean;
  /** The word at `address`, if the region may rely on it not changing. */
  literal(address: number): number | undefined;
}

/** The function being written, and where each register is at this point of it. */
export class Emitter {
  readonly code = new Code();
  readonly sites: ExitSite[] = [];
  readonly probes: ProbeWriter | undefined;
  state = new State();
  /** That of the node being written. */
  marginCycles = 0;
  /** An exit before or after it may lie inside an IT block. None does that follows a jump. */
  instruction: Instruction | undefined = undefined;
  /** Whether the instruction being written may take cycles that the margin does not cover. */
  mayOverspend = false;

  constructor(
    readonly core: Core,
    readonly rules: EmitRules,
  ) {
    this.probes = rules.probes && new ProbeWriter(this, rules.probes);
  }

  stateAddress(slot: number): number {
    return this.core.stateAddress + 4 * slot;
  }

  constant(register: number): number | undefined {
    return this.state.constants[register];
  }

  /** These two also take the words that have no local. */
  push(register: number): Code {
    if (register > PC) return this.code.i32(0).access(MemoryOp.load, this.stateAddress(register));
    const constant = this.constant(register);
    if (constant !== undefined) return this.code.i32(constant);
    if (register !== PC) this.load(1 << register);
    return this.code.get(Local.firstResource + register);
  }

  /** Takes the value from the stack. A value for PC is only noted; the node's end jumps to it. */
  pop(register: number, constant?: number): void {
    if (register > PC) {
      this.code.set(Local.stored).i32(0).get(Local.stored).access(MemoryOp.store, this.stateAddress(register));
      return;
    }
    this.code.set(Local.firstResource + register);
    this.state.constants[register] = constant;
    if (register !== PC) this.markWritten(1 << register);
  }

  setConstant(register: number, value: number): void {
    this.code.i32(value);
    this.pop(register, value | 0);
  }

  markWritten(resources: ResourceMask): void {
    this.state.resident |= resources;
    this.state.dirty |= resources;
  }

  /** Makes them resident. */
  load(resources: ResourceMask): void {
    const missing = resources & ~this.state.resident;
    if (missing === 0) return;
    for (const register of setBits(missing & ~FLAGS)) {
      this.code.i32(0).access(MemoryOp.load, this.stateAddress(register));
      this.code.set(Local.firstResource + register);
    }
    if (missing & FLAGS) loadFlags(this, missing >> FLAGS_SHIFT);
    this.state.resident |= missing;
  }

  /** Brings the core's state in memory up to date. */
  flush(resources: ResourceMask = ALL_RESOURCES): void {
    const stale = resources & this.state.dirty;
    if (stale === 0) return;
    for (const register of setBits(stale & ~FLAGS)) {
      this.code.i32(0);
      this.push(register).access(MemoryOp.store, this.stateAddress(register));
    }
    if (stale & FLAGS) storeFlags(this, stale >> FLAGS_SHIFT);
    this.state.dirty &= ~stale;
  }

  /** Notes cycles that are known while translating. */
  spend(instruction: Instruction, cycles: number, runs = 0): void {
    this.state.cycles += cycles;
    this.state.instructions += runs;
    this.probes?.charge(instruction, cycles, runs);
  }

  /** Takes the counter and the cycles from the stack. */
  subtractFromCounter(instruction: Instruction, { mayBeWithheld = false } = {}): void {
    this.probes?.countCycles(instruction, { mayBeWithheld });
    this.code.op(Op.extendU).i64(COUNTER_SHIFT).op(Op.shl64).op(Op.sub64).set(Local.counter);
  }

  pushCyclesLeft(): void {
    this.code.get(Local.counter).i64(COUNTER_SHIFT).op(Op.shrU64).op(Op.wrap).with(Op.sub, this.state.cycles);
  }

  /** Counts all that has been spent. */
  settleCounter(): void {
    this.probes?.countCharges();
    this.settleCounterTo({ cycles: 0, instructions: 0 });
  }

  /** Takes from the counter all that has been spent, except what is to stay owed. */
  settleCounterTo({
    cycles: owedCycles,
    instructions: owedInstructions,
  }: Pick<State, "cycles" | "instructions">): void {
    const amount = counterValue(this.state.cycles - owedCycles, this.state.instructions - owedInstructions);
    if (amount !== 0) this.code.get(Local.counter).i64(amount).op(Op.sub64).set(Local.counter);
    this.state.cycles = owedCycles;
    this.state.instructions = owedInstructions;
  }

  pushIsShortOf(marginCycles: number): Code {
    const least = counterValue(marginCycles + this.state.cycles, this.state.instructions);
    return this.code.get(Local.counter).i64(least).op(Op.ltS64);
  }

  /** Emits code that is run if the value on the stack is not zero, and that does not come back. */
  divert(emit: () => void): void {
    this.code.if();
    this.aside(emit);
    this.code.end();
  }

  /** What `emit` does to the state is forgotten afterwards. */
  aside(emit: () => void): void {
    const { state } = this;
    this.state = state.copy();
    emit();
    this.state = state;
  }

  /** Leaves translated code with exact state. */
  exit(reason: ExitReason, location: Location): void {
    this.flush();
    const { instruction } = this;
    const site = this.sites.push({
      reason,
      location,
      itState: (location === instruction?.next ? instruction.nextItState : instruction?.itState) ?? 0,
      cycles: this.state.cycles,
      instructions: this.state.instructions,
      charges: this.state.charges,
    });
    this.code.get(Local.counter).i32(exitCode(this.rules.regionSlot, site - 1));
    this.code.op(Op.return);
  }

  exitIf(reason: ExitReason, location: Location): void {
    this.divert(() => this.exit(reason, location));
  }
}
