/** Entering and leaving handlers. */
import { hex32 } from "../bits.js";
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import type { TrapOutcome } from "../exception-model.js";
import { LR } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import type { UnmappedAccess } from "../memory/memory.js";
import type { MProfileTiming } from "../timing/model.js";
import { frameCause, invalidReturnCause, threadReturnCause, type SystemFault } from "./causes.js";
import { Frames, Return } from "./frames.js";
import { Exception, nameOf } from "./nvic.js";
import { OwnAccesses } from "./own-accesses.js";
import { Special } from "./special-registers.js";
import type { System } from "./system.js";

export class Handlers {
  private readonly frames: Frames;
  private readonly accesses: OwnAccesses;
  /** When the latest handler could start its first instruction. */
  private readyCycles = -1;
  private readyInstructions = -1;
  /** The handler has ended, and its frame stays on the stack while the core sleeps. */
  private sleepsAfterExit = false;

  constructor(
    private readonly core: Core,
    private readonly system: System,
    private readonly cycles: MProfileTiming["exceptionCycles"],
  ) {
    this.frames = new Frames(core, system.special, system.float);
    this.accesses = new OwnAccesses(core.memory);
  }

  /** The exception whose handler has been entered but has not begun, if any. */
  get entering(): number {
    const { core } = this;
    const isReady = core.cycles === this.readyCycles && core.instructions === this.readyInstructions;
    return isReady ? core.words[Special.exception] : Exception.none;
  }

  /** For the pending exception that comes first. */
  preempt(): void {
    const { entering, system } = this;
    const { next } = system.nvic;
    if (entering === Exception.none) {
      this.announce(next);
      return this.enter(next);
    }
    // A late arrival takes over the frame. The other one is announced when its turn comes, unless it has been.
    if (!isAsynchronous(entering)) this.announce(next);
    system.nvic.setActive(entering, false);
    system.nvic.setPending(entering, true);
    this.start(next, this.core.words[LR], this.cycles.tailChain);
  }

  fault(cause: SystemFault, isBreakpoint = false): void {
    this.enter(this.system.faults.raise(cause, isBreakpoint));
  }

  enter(exception: number): void {
    const { core, frames, system } = this;
    const { nvic, control } = system;
    this.requireVector(exception);
    const code = frames.returnCode;
    const refusal = frames.pushRefusal(code, control.alignsStack);
    const derived = refusal && this.frameFault(refusal);
    core.onException?.();
    core.observer?.interrupt();
    if (derived === undefined)
      return this.start(exception, code, this.cycles.entry + frames.push(code, control.alignsStack));
    frames.skip(code, control.alignsStack);
    nvic.setPending(exception, true);
    nvic.setPending(derived, true);
    this.start(nvic.next, code, this.cycles.entry);
  }

  /** The core stands at an EXC_RETURN value. */
  leave(): TrapOutcome {
    const { core, system } = this;
    const { nvic, control, faults, host } = system;
    const code = core.registers.location;
    const exception = core.words[Special.exception];
    if (exception === Exception.none) return (this.fault(threadReturnCause(code)), "done");
    const hasSlept = this.sleepsAfterExit;
    this.sleepsAfterExit = false;
    if (!hasSlept) {
      const wasActive = nvic.isActive(exception);
      host.onHandlerEnd();
      nvic.setActive(exception, false);
      if (exception !== Exception.nmi) core.words[Special.faultmask] = 0;
      if (!wasActive || !this.isValid(code)) return this.chain(faults.raise(invalidReturnCause(exception, code)), code);
      faults.noteReturn();
    }
    // No interrupt gets into a call while time stands still.
    if (system.isPreempted && !host.isFrozen()) {
      this.announce(nvic.next);
      return this.chain(nvic.next, code);
    }
    this.sleepsAfterExit = !hasSlept && control.sleepsOnExit && nvic.active.length === 0;
    return this.sleepsAfterExit ? "sleep" : this.resume(exception, code);
  }

  private resume(exception: number, code: number): TrapOutcome {
    const { core, frames, system } = this;
    const refusal = frames.popRefusal(code);
    if (refusal) return this.chain(this.frameFault(refusal), code);
    if ((frames.stackedException(code) === Exception.none) !== ((code & Return.thread) !== 0))
      return this.chain(system.faults.raise(invalidReturnCause(exception, code)), code);
    const frameCycles = frames.pop(code, system.control.alignsStack);
    core.cycles += this.cycles.return + frameCycles + core.memory.refillWaitCycles(core.registers.location);
    core.words[Slot.exclusive] = 0;
    system.sleep.signalEvent();
    return "resumed";
  }

  private isValid(code: number): boolean {
    const { nvic, control, variant } = this.system;
    const fixedBits = Return.always | (variant.hasFpu ? 0 : Return.basicFrame);
    if ((code & (fixedBits | 2)) !== fixedBits) return false;
    if (code & Return.thread) return nvic.active.length === 0 || control.allowsThreadWhileActive;
    return (code & Return.processStack) === 0 && nvic.active.length > 0;
  }

  private chain(exception: number, code: number): TrapOutcome {
    this.start(exception, code, this.cycles.tailChain);
    return "done";
  }

  /** The frame is in place. */
  private start(exception: number, code: number, cycles: number): void {
    const { core, system } = this;
    const { words } = core;
    const vector = this.requireVector(exception);
    core.observer?.settle();
    system.nvic.acknowledge(exception);
    system.special.setMode(exception, false);
    system.float.switchTo(false);
    words[LR] = code;
    words[Slot.next] = vector;
    words[Slot.itState] = words[Slot.exclusive] = 0;
    const vectorCycles = this.accesses.waitCycles(system.control.tableAddress! + 4 * exception, 1);
    this.readyCycles = core.cycles += cycles + vectorCycles + core.memory.refillWaitCycles(vector);
    this.readyInstructions = core.instructions;
    core.observer?.enterHandler();
  }

  private announce(exception: number): void {
    const input = exception - Exception.firstInterrupt;
    if (isAsynchronous(exception)) this.system.host.onInterrupt(input >= 0 ? input : undefined);
  }

  private frameFault(refusal: UnmappedAccess): Exception {
    const cause = frameCause(refusal);
    if (!this.system.host.abortsOnUnmapped) throw new GuestFault(cause.message, cause.hint);
    return this.system.faults.raise(cause);
  }

  requireVector(exception: number): number {
    const { control } = this.system;
    const vector = control.vectorOf(exception);
    if (vector !== undefined) return vector;
    const table = control.tableAddress;
    throw new GuestFault(
      `${nameOf(exception)} without a handler`,
      table === undefined ? "the image has no vector table" : `VTOR is ${hex32(table)}, where there is no memory`,
    );
  }
}

function isAsynchronous(exception: number): boolean {
  return exception >= Exception.pendSv || exception === Exception.nmi;
}
