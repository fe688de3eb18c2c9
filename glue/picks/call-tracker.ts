import type { Core } from "../../iss/core.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { exchangeLocation, LR, SP, type Location } from "../../iss/instruction.js";
import { Mode } from "../../iss/registers.js";
import type { Engine } from "../api.js";
import type { Estimator } from "./estimators.js";

/** A function whose calls are trapped, because it is picked or is being profiled. */
export class TrackedFunction {
  calls = 0;
  /** Of the calls that have ended, with their callees. A recursive call is part of the outer one. */
  cycles = 0;
  selfCycles = 0;
  openCalls = 0;

  constructor(
    readonly symbol: FunctionSymbol,
    /** `equivalent` takes its arguments from the core, and leaves its result there. */
    readonly native?: { engine: Engine; estimator: Estimator; equivalent?: () => void },
  ) {}
}

export interface Call {
  /** Undefined for a call that an equivalent makes. */
  callee: TrackedFunction | undefined;
  returnTo: Location;
  stackPointer: number;
  mode: number;
  startCycles: number;
  calleeCycles: number;
  estimated: boolean;
  translated: boolean;
  /** An equivalent's call ends when it says so, whatever the target does. */
  endsItself: boolean;
  open: boolean;
}

export interface Totals {
  cycles: number;
  selfCycles: number;
}

/**
 * The open calls of tracked functions. A call ends at the jump to its return address, or at one that leaves SP above
 * where it was at the entry, as longjmp and exceptions do. A tail call is part of the call that makes it.
 */
export class CallTracker {
  /** When the outermost open call with an estimated cost began. */
  frozenAtCycles: number | undefined = undefined;
  private readonly stack: Call[] = [];
  private estimatedCalls = 0;
  private translatedCalls = 0;

  constructor(private readonly core: Core) {}

  get inTranslatedFunction(): boolean {
    return this.translatedCalls > 0;
  }

  /** What the target has executed while time stood still. */
  get hiddenCycles(): number {
    return this.core.cycles - (this.frozenAtCycles ?? this.core.cycles);
  }

  returnLocation(): Location {
    return exchangeLocation(this.core.words[LR]);
  }

  /** The core stands at the entry of `callee`, whose own code is about to run. */
  open(callee: TrackedFunction): void {
    const { stack, core } = this;
    const [returnTo, stackPointer] = [this.returnLocation(), core.words[SP] >>> 0];
    for (let depth = stack.length - 1; depth >= 0; depth--) {
      const call = stack[depth];
      if (call.returnTo !== returnTo || call.stackPointer !== stackPointer) break;
      if (call.callee !== callee) continue;
      // Either a loop starts at the function's entry, or a cycle of tail calls has come round.
      if (depth < stack.length - 1) callee.calls++;
      return;
    }
    const translated = callee.native?.engine === "translated";
    const call = this.push(callee, translated && callee.native!.estimator.ready, translated, false);
    // Start-up code sets SP as it likes, and never returns.
    if (core.instructions === 0) call.stackPointer = 2 ** 32 - 1;
    this.watch();
  }

  openCallback(): Call {
    const call = this.push(undefined, false, false, false);
    this.watch();
    return call;
  }

  beginEquivalent(callee: TrackedFunction): Call {
    return this.push(callee, true, false, true);
  }

  /** The core stands where the call has gone on to. */
  endEquivalent(call: Call): void {
    while (call.open) this.close(false);
    this.noteJump();
  }

  /** Ends the calls that the last jump has left. */
  noteJump(): void {
    const { stack, core } = this;
    const stackPointer = core.words[SP] >>> 0;
    while (stack.length > 0) {
      const call = stack[stack.length - 1];
      if (call.endsItself || call.mode !== this.stackMode()) break;
      const returned = core.registers.location === call.returnTo && stackPointer >= call.stackPointer;
      if (!returned && stackPointer <= call.stackPointer) break;
      this.close(returned);
    }
    this.watch();
  }

  closeAll(): void {
    while (this.stack.length > 0) this.close(false);
    this.watch();
  }

  /** With the open calls as far as they have got. */
  totals(functions: Iterable<TrackedFunction>): Map<TrackedFunction, Totals> {
    const totals = new Map([...functions].map((each) => [each, { cycles: each.cycles, selfCycles: each.selfCycles }]));
    const nowCycles = this.frozenAtCycles ?? this.core.cycles;
    const counted = new Set<TrackedFunction>();
    this.stack.forEach(({ callee, startCycles, calleeCycles }, depth) => {
      const total = callee && totals.get(callee);
      if (!total || startCycles > nowCycles) return;
      total.selfCycles += (this.stack[depth + 1]?.startCycles ?? nowCycles) - startCycles - calleeCycles;
      if (!counted.has(callee)) total.cycles += nowCycles - startCycles;
      counted.add(callee);
    });
    return totals;
  }

  private push(
    callee: TrackedFunction | undefined,
    estimated: boolean,
    translated: boolean,
    endsItself: boolean,
  ): Call {
    const { core } = this;
    const call = {
      callee,
      returnTo: this.returnLocation(),
      stackPointer: core.words[SP] >>> 0,
      mode: this.stackMode(),
      startCycles: core.cycles,
      calleeCycles: 0,
      estimated,
      translated,
      endsItself,
      open: true,
    };
    this.stack.push(call);
    if (callee) {
      callee.calls++;
      callee.openCalls++;
    }
    if (translated) this.translatedCalls++;
    if (estimated && this.estimatedCalls++ === 0) this.frozenAtCycles = core.cycles;
    return call;
  }

  private close(returned: boolean): void {
    const { core, stack } = this;
    const call = stack.pop()!;
    const { callee } = call;
    call.open = false;
    if (call.translated) this.translatedCalls--;
    if (call.estimated) {
      core.cycles = call.startCycles + callee!.native!.estimator.nextCycles();
      if (--this.estimatedCalls === 0) this.frozenAtCycles = undefined;
    }
    const cycles = core.cycles - call.startCycles;
    if (stack.length > 0) stack[stack.length - 1].calleeCycles += cycles;
    if (!callee) return;
    callee.selfCycles += cycles - call.calleeCycles;
    if (--callee.openCalls > 0) return;
    callee.cycles += cycles;
    if (returned && !call.estimated) callee.native?.estimator.learn(cycles);
  }

  private watch(): void {
    const { stack, core } = this;
    if (stack.length === 0) core.unwatchReturn();
    else core.watchReturn(stack[stack.length - 1].returnTo, stack[stack.length - 1].stackPointer);
  }

  /** User and System mode share a stack pointer. */
  private stackMode(): number {
    const { mode } = this.core.registers;
    return mode === Mode.system ? Mode.user : mode;
  }
}
