/** Runs a simulation in slices, between which the host has its turn: limits, progress, Ctrl-C and the event loop. */
import { setImmediate, setTimeout } from "node:timers/promises";
import { GuestFault } from "../../iss/errors.js";
import type { Outcome, RunOptions } from "../api.js";
import { CutOff, GUARDED_INTERVAL_MS, Watchdog } from "../watchdog.js";
import type { Machine } from "./machine.js";
import type { Pause } from "./processor.js";

const PROGRESS_INTERVAL_MS = 100;
const EVENT_LOOP_INTERVAL_MS = 50;
const INPUT_POLL_MS = 2;

export interface Ending {
  outcome: Outcome;
  /** Whether the simulation can go on from here. */
  resumable: boolean;
  fault?: GuestFault;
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
    const { stopOnSigint, timeoutSeconds, signal } = this.options;
    const onSigint = (): void => void (this.interrupted = true);
    const guarded = this.parts.hasEquivalents && (stopOnSigint || timeoutSeconds !== undefined);
    const watchdog = guarded ? new Watchdog(stopOnSigint === true) : undefined;
    const runStretch = (): ReturnType<Runner["runSlices"]> =>
      this.runSlices(guarded && !signal ? GUARDED_INTERVAL_MS : EVENT_LOOP_INTERVAL_MS);
    if (stopOnSigint) process.on("SIGINT", onSigint);
    try {
      for (;;) {
        const stop = watchdog ? await watchdog.guard(this.deadlineMs, runStretch) : runStretch();
        if (stop !== "turn" && stop !== "input") return { outcome: stop, resumable: stop !== "exited" };
        await (stop === "input" ? setTimeout(INPUT_POLL_MS) : setImmediate());
      }
    } catch (error) {
      if (error instanceof GuestFault) return { outcome: "fault", resumable: false, fault: error };
      // Every thread meets the cycle limit at the same place.
      if (!(error instanceof CutOff && error.outcome === "cycle-limit")) this.parts.machine.spread.abandon();
      if (error instanceof CutOff) return { outcome: error.outcome, resumable: false };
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
      machine: { wrapper, spread, guests, programs },
      sliceCycles,
    } = this.parts;
    const { maxCycles = Infinity, onProgress } = this.options;
    const turnMs = performance.now() + intervalMs;
    for (;;) {
      const outcome = this.limitReached();
      if (outcome) return outcome;
      const sliceEndCycles = (Math.floor(wrapper.cycles / sliceCycles) + 1) * sliceCycles;
      // The slices before a limit end as they would without skipping, and so does the run.
      const stopCycles = Math.min(maxCycles, sliceEndCycles);
      const pause = spread.together({ kind: "slice", stopCycles, maxCycles }, () =>
        wrapper.runUntil(stopCycles, { skipsUntilCycles: maxCycles - 2 * sliceCycles, leadsUntilCycles: maxCycles }),
      );
      this.flush();
      if (pause === "end" || programs[0].semihost.pipeClosed) return "exited";
      if (pause === "debugger") return "interrupted";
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

  private flush(): void {
    for (const { semihost } of this.parts.machine.programs) semihost.flush();
  }

  private limitReached(): Outcome | undefined {
    const { wrapper } = this.parts.machine;
    const { maxCycles = Infinity, signal } = this.options;
    if (this.interrupted || signal?.aborted) return "interrupted";
    if (wrapper.isMidTurn) return undefined;
    // One call with an estimated cost must not run for ever either.
    if (Math.max(wrapper.cycles, wrapper.current.hiddenCycles) >= maxCycles) return "cycle-limit";
    return performance.now() >= this.deadlineMs ? "timeout" : undefined;
  }
}
