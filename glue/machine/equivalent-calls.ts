import type { Core } from "../../iss/core.js";
import { SP } from "../../iss/instruction.js";
import { claimFpu } from "../picks/call-registers.js";
import type { CallTracker } from "../picks/call-tracker.js";
import type { TrackedFunction } from "../picks/tracked.js";
import type { Equivalent } from "../picks/equivalent.js";
import type { HeapWatch } from "../picks/trials/heap-watch.js";
import { Trial, type Ending } from "../picks/trials/trial.js";

/** These unwind the host's stack through an equivalent. */
export class ExitInCallback extends Error {}
export class JumpOutOfEquivalent extends Error {}

/** Decides, at a tracked function's entry, which way the call runs. */
export class EquivalentCalls {
  /** There is one while calls are verified. */
  heap: HeapWatch | undefined = undefined;
  verifiedCalls = 0;
  /** While there is one, every other function runs its own code, so that both ways see the same callees. */
  trial: Trial | undefined = undefined;

  constructor(
    private readonly core: Core,
    private readonly calls: CallTracker,
  ) {}

  /** Returns whether an equivalent has made the whole call. Otherwise the function's own code runs next. */
  enter(callee: TrackedFunction): boolean {
    const { native } = callee;
    if (this.trial?.dry || this.trial?.callee.native!.equivalent!.spec.innerCallees?.has(callee.symbol)) return false;
    if (native?.equivalent === undefined || this.trial !== undefined) {
      this.calls.open(callee);
      return false;
    }
    const { equivalent, estimator } = native;
    // This may fault or stack registers, which is no part of a trial and must not be undone with one.
    if (equivalent.spec.usesFpu) claimFpu(this.core);
    // A call that is open already has only come back to its entry, or is recursing while it is measured.
    const outermost = callee.openCalls === 0;
    if (outermost && native.hasOwnCode && (this.heap || (!estimator.ready && estimator.sample))) {
      this.runBothWays(callee, equivalent);
      return false;
    }
    const { ready } = estimator;
    if (ready) this.run(callee, equivalent);
    else this.calls.open(callee);
    return ready;
  }

  /** For when the picks change. */
  abandonTrial(): void {
    this.trial = this.core.memory.journal = undefined;
  }

  private run(callee: TrackedFunction, equivalent: Equivalent): void {
    const { core, calls } = this;
    const returnTo = calls.returnLocation();
    const stackPointer = core.words[SP];
    const call = calls.beginEquivalent(callee);
    try {
      equivalent.call();
      core.registers.location = returnTo;
      core.words[SP] = stackPointer;
    } catch (error) {
      if (!(error instanceof JumpOutOfEquivalent)) throw error;
    }
    core.memory.code.checkGeneratedCode();
    calls.endEquivalent(call);
  }

  private runBothWays(callee: TrackedFunction, equivalent: Equivalent): void {
    const { calls } = this;
    const { estimator } = callee.native!;
    const trial = (this.trial = new Trial(this.core, callee, this.heap, calls.symbols));
    trial.undoEquivalent(calls.withoutTime(() => this.runDry(equivalent, trial)));

    // Verifying does not change what a call costs.
    const estimated = estimator.ready;
    calls.openTrial(callee, estimated ? trial.calledBackCycles : undefined, (ending, cycles) => {
      if (this.trial !== trial) return;
      this.trial = undefined;
      trial.finish(ending);
      if (trial.verifies) this.verifiedCalls++;
      if (!estimated) estimator.sample?.(cycles, trial.calledBackCycles);
    });
  }

  private runDry(equivalent: Equivalent, trial: Trial): Ending {
    try {
      equivalent.callAnnouncingStores(trial.noteEquivalentStore);
      return "returned";
    } catch (error) {
      if (error instanceof JumpOutOfEquivalent) return "left";
      if (error instanceof ExitInCallback) return "exited";
      throw error;
    }
  }
}
