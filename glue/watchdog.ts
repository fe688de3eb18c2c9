/** Equivalents and the code of tasks have no budget, so only V8's watchdog can end one that never returns. */

/** Starting and ending a guarded stretch costs two threads, and leaves a moment in which Ctrl-C is not caught. */
export const GUARDED_INTERVAL_MS = 1000;
/** How long after the timeout the code is cut off. */
const GRACE_MS = 500;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Unwinds the host's stack from inside such code. */
export class CutOff<Outcome extends string = string> extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome);
  }
}

export class Watchdog {
  private readonly sandbox = {};

  constructor(private readonly stopOnSigint: boolean) {}

  /** `deadlineMs` is a time of `performance.now()`. Throws a `CutOff` for `timeout` or `interrupted`. */
  async guard<Result>(deadlineMs: number, run: () => Result): Promise<Result> {
    const { runInNewContext } = await import("node:vm");
    const timeoutMs = Math.ceil(Math.max(0, deadlineMs - performance.now()) + GRACE_MS);
    const limits = { breakOnSigint: this.stopOnSigint, timeout: timeoutMs < MAX_TIMER_MS ? timeoutMs : undefined };
    try {
      return runInNewContext("run()", Object.assign(this.sandbox, { run }), limits);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw new CutOff("interrupted");
      throw code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? new CutOff("timeout") : error;
    }
  }
}
