import { isMProfile } from "../../iss/architecture.js";
import type { Core } from "../../iss/core.js";
import type { SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, exchangeLocation, LR, SP, type Location } from "../../iss/instruction.js";
import { Mode } from "../../iss/registers.js";
import { mayLoopToEntry } from "./entry-loop.js";
import type { Call, TrackedFunction } from "./tracked.js";
import type { Ending } from "./trials/trial.js";

/** Each costs a hand-over, which a loop around a switch in a function without a frame must not pay for ever. */
const MAX_FRAMELESS_JUMPS = 16;

/**
 * The open calls of tracked functions. A call ends at the jump to its return address, or at one that leaves SP above
 * where it was at the entry or lands in the caller, as longjmp and exceptions do. A tail call is part of the call that
 * makes it.
 */
export class CallTracker {
  /** When the outermost open call with an estimated cost began. */
  frozenAtCycles: number | undefined = undefined;
  /** Tells a jump back into the caller from a tail call. */
  symbols: SymbolTable | undefined = undefined;
  /** Whether time also stands still while an estimator measures a call, so that no interrupt gets into the sample. */
  freezesMeasuredCalls = false;
  /** The outermost such call, from its end until someone clears this. */
  thawed: Call | undefined = undefined;
  private stack: Call[] = [];
  /** The calls that exceptions have interrupted, by the stack that they run on. */
  private readonly suspended = new Map<number, { stack: Call[]; sinceCycles: number }>();
  private frozenCalls = 0;
  private translatedCalls = 0;

  constructor(private readonly core: Core) {}

  get inTranslatedFunction(): boolean {
    return this.translatedCalls > 0;
  }

  /** What the target has executed while time stood still. */
  get hiddenCycles(): number {
    return this.core.cycles - (this.frozenAtCycles ?? this.core.cycles);
  }

  get openFunctions(): TrackedFunction[] {
    return this.stack.flatMap(({ callee }) => callee ?? []);
  }

  returnLocation(): Location {
    return exchangeLocation(this.core.words[LR]);
  }

  startsWithLoop(callee: TrackedFunction): boolean {
    return (callee.mayLoopToEntry ??= mayLoopToEntry(callee.symbol, this.core));
  }

  /** The core stands at the entry of `callee`, whose own code is about to run. */
  open(callee: TrackedFunction): void {
    const { stack, core } = this;
    const earlier = this.tailCaller(callee);
    if (earlier) {
      const running = stack[stack.length - 1];
      if (running.callee === callee && this.staysInCall(running, callee)) return;
      // A cycle of tail calls has come round. The first call of each member stays open, and the latest call.
      if (running.repeats) this.close("returned");
    }
    const translated = callee.native?.engine === "translated";
    const call = this.push(callee, translated && callee.native!.estimator.ready, translated, false);
    call.repeats = earlier !== undefined;
    // Start-up code sets SP as it likes, and never returns.
    if (core.instructions === 0) call.stackPointer = 2 ** 32 - 1;
    this.watch();
  }

  /** Like `open`, after the equivalent has run. With `calledBackCycles`, the call costs what that one would have. */
  openTrial(callee: TrackedFunction, calledBackCycles: number | undefined, onEnd: Call["onEnd"]): void {
    const call = this.push(callee, calledBackCycles !== undefined, false, false);
    call.calledBackCycles = calledBackCycles;
    call.onEnd = onEnd;
    this.watch();
  }

  /** Runs something that is going to be undone. It ends no open call, and simulated time stands still. */
  withoutTime<Result>(run: () => Result): Result {
    const { frozenAtCycles } = this;
    this.frozenAtCycles ??= this.core.cycles;
    this.frozenCalls++;
    const depth = this.stack.length;
    this.push(undefined, false, false, true);
    const result = run();
    this.stack.length = depth;
    this.frozenCalls--;
    this.frozenAtCycles = frozenAtCycles;
    return result;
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
    while (call.open) this.close("left");
    this.noteJump();
  }

  /** Ends the calls that the last jump has left. */
  noteJump(): void {
    const { stack, core } = this;
    const stackPointer = core.words[SP] >>> 0;
    while (stack.length > 0) {
      const call = stack[stack.length - 1];
      const isSameStack = call.mode === this.stackMode();
      if (call.endsItself || !(isSameStack || this.hasReturnedOnOtherStack(call))) break;
      const returned = !isSameStack || (core.registers.location === call.returnTo && stackPointer >= call.stackPointer);
      if (!returned && stackPointer <= call.stackPointer && !this.hasLandedInCaller(call)) break;
      this.close(returned ? "returned" : "left");
    }
    this.watch();
  }

  closeAll(): void {
    while (this.stack.length > 0) this.close("exited");
    for (const key of [...this.suspended.keys()]) this.abandon(key);
    this.watch();
  }

  /** Before an exception. Its handler, and any task that this switches to, is no part of the open calls. */
  suspend(): void {
    if (this.frozenAtCycles !== undefined || this.stack.length === 0) return;
    const { stack } = this;
    this.count(stack, -1);
    this.stack = [];
    this.abandon(this.contextKey());
    this.suspended.set(this.contextKey(), { stack, sinceCycles: this.core.cycles });
    this.watch();
  }

  /** After a return from an exception. */
  resume(): void {
    if (this.frozenAtCycles !== undefined) return this.noteJump();
    while (this.stack.length > 0) this.close("returned");
    this.restore(this.contextKey());
    this.watch();
  }

  /** The cycles of each, with its open calls as far as they have got. */
  totals(functions: Iterable<TrackedFunction>): Map<TrackedFunction, number> {
    const totals = new Map([...functions].map((each) => [each, each.cycles]));
    const running = { stack: this.stack, sinceCycles: this.frozenAtCycles ?? this.core.cycles };
    for (const { stack, sinceCycles: endCycles } of [running, ...this.suspended.values()]) {
      const counted = new Set<TrackedFunction>();
      for (const { callee, startCycles } of stack) {
        if (!callee || !totals.has(callee) || counted.has(callee) || startCycles > endCycles) continue;
        totals.set(callee, totals.get(callee)! + endCycles - startCycles);
        counted.add(callee);
      }
    }
    return totals;
  }

  private contextKey(): number {
    return (this.core.words[SP] >>> 0) * 32 + this.stackMode();
  }

  /** No call may be open. */
  private restore(key: number): void {
    const context = this.suspended.get(key);
    if (!context) return;
    this.suspended.delete(key);
    for (const call of context.stack) call.startCycles += this.core.cycles - context.sinceCycles;
    this.count((this.stack = context.stack), 1);
  }

  /** For calls that will never go on. */
  private abandon(key: number): void {
    this.restore(key);
    while (this.stack.length > 0) this.close("exited");
  }

  private count(stack: Call[], change: number): void {
    for (const { callee, translated } of stack) {
      if (callee) callee.openCalls += change;
      if (translated) this.translatedCalls += change;
    }
  }

  /** An open call of `callee` from which only jumps have led here. */
  private tailCaller(callee: TrackedFunction): Call | undefined {
    const { stack, core } = this;
    const [returnTo, stackPointer] = [this.returnLocation(), core.words[SP] >>> 0];
    for (let depth = stack.length - 1; depth >= 0; depth--) {
      const call = stack[depth];
      if (call.returnTo !== returnTo || call.stackPointer !== stackPointer) break;
      if (call.callee === callee) return call;
    }
    return undefined;
  }

  /** At the entry again: either nothing has run, or a loop starts there, or untracked functions have jumped back. */
  private staysInCall({ startInstructions }: Call, callee: TrackedFunction): boolean {
    return startInstructions === this.core.instructions || this.startsWithLoop(callee);
  }

  /** As after a longjmp or an exception that the direct caller catches. SP is then just as it was at the entry. */
  private hasLandedInCaller(call: Call): boolean {
    const { core, symbols } = this;
    if (!call.callee || core.words[SP] >>> 0 !== call.stackPointer) return false;
    const address = addressOf(core.registers.location);
    const caller = symbols?.functionAt(addressOf(call.returnTo) - 1);
    if (
      caller &&
      caller !== call.callee.symbol &&
      address !== caller.address &&
      symbols!.functionAt(address) === caller
    )
      return true;
    call.framelessJumps++;
    return false;
  }

  private push(
    callee: TrackedFunction | undefined,
    estimated: boolean,
    translated: boolean,
    endsItself: boolean,
  ): Call {
    const { core } = this;
    const call: Call = {
      callee,
      returnTo: this.returnLocation(),
      stackPointer: core.words[SP] >>> 0,
      mode: this.stackMode(),
      startCycles: core.cycles,
      startInstructions: core.instructions,
      estimated,
      frozen: estimated || (this.freezesMeasuredCalls && callee?.isEstimated === true),
      translated,
      endsItself,
      repeats: false,
      framelessJumps: 0,
      open: true,
      calledBackCycles: undefined,
      onEnd: callee?.onCall?.(),
    };
    this.stack.push(call);
    if (callee) {
      callee.calls++;
      callee.onEntry?.();
      callee.openCalls++;
    }
    if (translated) this.translatedCalls++;
    if (call.frozen && this.frozenCalls++ === 0) this.frozenAtCycles = core.cycles;
    return call;
  }

  private close(ending: Ending): void {
    const { core, stack } = this;
    const call = stack.pop()!;
    const { callee } = call;
    call.open = false;
    if (call.translated) this.translatedCalls--;
    // A recursive call is paid for with the outermost one.
    if (call.estimated && callee!.openCalls === 1) {
      const calledBackCycles = call.calledBackCycles ?? core.cycles - call.startCycles;
      core.cycles = call.startCycles + callee!.native!.estimator.nextCycles(calledBackCycles);
    }
    if (call.frozen && --this.frozenCalls === 0) {
      this.frozenAtCycles = undefined;
      this.thawed = call;
    }
    const cycles = core.cycles - call.startCycles;
    if (!callee || --callee.openCalls > 0) return;
    callee.cycles += cycles;
    if (ending === "returned" && !call.estimated) callee.native?.estimator.learn(cycles);
    call.onEnd?.(ending, cycles);
  }

  private watch(): void {
    const { stack, core } = this;
    if (stack.length === 0) return core.unwatchReturn();
    const { callee, returnTo, stackPointer, framelessJumps } = stack[stack.length - 1];
    const seesEqualStack = callee !== undefined && stackPointer > 0 && framelessJumps < MAX_FRAMELESS_JUMPS;
    core.watchReturn(returnTo, stackPointer - Number(seesEqualStack));
  }

  /** From a function that has moved a Cortex-M's thread to its other stack. */
  private hasReturnedOnOtherStack({ returnTo, mode }: Call): boolean {
    const { cpu, registers } = this.core;
    const isThread = mode !== Mode.irq && registers.mode !== Mode.irq;
    return isMProfile(cpu.architecture) && isThread && registers.location === returnTo;
  }

  /** User and System mode share a stack pointer. */
  private stackMode(): number {
    const { mode } = this.core.registers;
    return mode === Mode.system ? Mode.user : mode;
  }
}
