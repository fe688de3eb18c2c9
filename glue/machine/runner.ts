/** Runs a simulation in slices, between which the host has its turn: limits, progress, Ctrl-C and the event loop. */
import { setImmediate, setTimeout } from "node:timers/promises";
import { GuestFault } from "../../iss/errors.js";
import type { Outcome, RunOptions } from "../api.js";
import type { Machine } from "./machine.js";
import type { Pause } from "./processor.js";

const PROGRESS_INTERVAL_MS = 100;
const EVENT_LOOP_INTERVAL_MS = 50;
const INPUT_POLL_MS = 2;
/** Starting and ending a guarded stretch costs two threads, and leaves a moment in which Ctrl-C is not caught. */
const GUARDED_INTERVAL_MS = 1000;
/** How long after the timeout an equivalent is cut off. */
const GRACE_MS = 500;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface Ending {
  outcome: Outcome;
  /** Whether the simulation can go on from here. */
  resumable: boolean;
  fault?: GuestFault;
}

/** Unwinds the host's stack from inside an equivalent. */
class CutOff extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome);
  }
}

export interface RunnerParts {
  machine: Machine;
  /** Slices end at multiples of this, never by the host's clock, so that two runs translate the same code. */
  sliceCycles: number;
  hasEquivalents: boolean;
}

/** One call of `Simulator.run`. */
export class Runner {
  private readonly startMs = performance.now();
  private readonly deadlineMs: number;
  private nextProgressMs = this.startMs + PROGRESS_INTERVAL_MS;
  private interrupted = false;
  private readonly sandbox = {};

  constructor(
    private readonly parts: RunnerParts,
    private readonly options: RunOptions,
  ) {
    this.deadlineMs = this.startMs + 1000 * (options.timeoutSeconds ?? Infinity);
  }

  get hostSeconds(): number {
    return (performance.now() - this.startMs) / 1000;
  }

  async run(): Promise<Ending> {
    const { stopOnSigint, timeoutSeconds } = this.options;
    const onSigint = (): void => void (this.interrupted = true);
    const guarded = this.parts.hasEquivalents && (stopOnSigint || timeoutSeconds !== undefined);
    if (stopOnSigint) process.on("SIGINT", onSigint);
    try {
      for (;;) {
        const stop = guarded ? await this.runGuarded() : this.runSlices(EVENT_LOOP_INTERVAL_MS);
        if (stop !== "turn" && stop !== "input") return { outcome: stop, resumable: stop !== "exited" };
        await (stop === "input" ? setTimeout(INPUT_POLL_MS) : setImmediate());
      }
    } catch (error) {
      if (error instanceof CutOff) return { outcome: error.outcome, resumable: false };
      if (error instanceof GuestFault) return { outcome: "fault", resumable: false, fault: error };
      throw error;
    } finally {
      if (stopOnSigint) process.off("SIGINT", onSigint);
      this.flush();
    }
  }

  /** The host's turn while an equivalent waits for a function of the target. There is no way to pause there. */
  turnInCallback(pause: Pause): void {
    const outcome = this.limitReached();
    if (outcome) throw new CutOff(outcome);
    if (pause === "input") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, INPUT_POLL_MS);
  }

  private runSlices(intervalMs: number): Outcome | "turn" | "input" {
    const {
      machine: { wrapper, guests, programs },
      sliceCycles,
    } = this.parts;
    const { maxCycles = Infinity, onProgress } = this.options;
    const turnMs = performance.now() + intervalMs;
    for (;;) {
      const outcome = this.limitReached();
      if (outcome) return outcome;
      const pause = wrapper.runUntil(Math.min(maxCycles, (Math.floor(wrapper.cycles / sliceCycles) + 1) * sliceCycles));
      this.flush();
      if (pause === "end" || programs[0].semihost.pipeClosed) return "exited";
      const nowMs = performance.now();
      if (nowMs >= this.nextProgressMs) {
        this.nextProgressMs = nowMs + PROGRESS_INTERVAL_MS;
        onProgress?.({
          cycles: wrapper.cycles,
          instructions: guests.reduce((sum, { processor }) => sum + processor.core.instructions, 0),
          hostSeconds: this.hostSeconds,
        });
      }
      if (pause === "input") return "input";
      if (nowMs >= turnMs) return "turn";
    }
  }

  /** An equivalent has no budget, so only V8's watchdog can end one that never returns. */
  private async runGuarded(): Promise<Outcome | "turn" | "input"> {
    const { runInNewContext } = await import("node:vm");
    const { stopOnSigint, signal } = this.options;
    const timeoutMs = Math.ceil(Math.max(0, this.deadlineMs - performance.now()) + GRACE_MS);
    const limits = { breakOnSigint: stopOnSigint === true, timeout: timeoutMs < MAX_TIMER_MS ? timeoutMs : undefined };
    const run = (): ReturnType<Runner["runSlices"]> =>
      this.runSlices(signal ? EVENT_LOOP_INTERVAL_MS : GUARDED_INTERVAL_MS);
    try {
      return runInNewContext("run()", Object.assign(this.sandbox, { run }), limits);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw new CutOff("interrupted");
      throw code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? new CutOff("timeout") : error;
    }
  }

  private flush(): void {
    for (const { semihost } of this.parts.machine.programs) semihost.flush();
  }

  private limitReached(): Outcome | undefined {
    const { wrapper } = this.parts.machine;
    const { maxCycles = Infinity, signal } = this.options;
    if (this.interrupted || signal?.aborted) return "interrupted";
    // One call with an estimated cost must not run for ever either.
    if (Math.max(wrapper.cycles, wrapper.current.processor.calls.hiddenCycles) >= maxCycles) return "cycle-limit";
    return performance.now() >= this.deadlineMs ? "timeout" : undefined;
  }
}
