/** Each task gets a fresh thread. It starts as cold as a command would, whatever ran before, and can be ended. */
import { execFileSync } from "node:child_process";
import { setMaxListeners } from "node:events";
import { setFlagsFromString } from "node:v8";
import { MessageChannel } from "node:worker_threads";
import { Tinypool } from "tinypool";
import { InputError } from "../../glue/inspect.js";
import type { Notice, Reply } from "./pool-thread.js";

/** How long after its time limit a thread may take to stop by itself. */
const graceSeconds = 2;
const maxTimerMs = 2 ** 31 - 1;

/** A run that gave no report. */
export class RowFailure extends InputError {}

/** Its input was bad. */
export class RowRefusal extends RowFailure {}

/** When a thread is ended from outside, counted from its last call of `onRunning`. */
export interface Deadline {
  seconds: number;
  problem: string;
}

export function deadlineAfter(timeoutSeconds = Infinity): Deadline {
  return { seconds: timeoutSeconds + graceSeconds, problem: "did not stop at the time limit" };
}

export class Pool {
  private readonly threads: Tinypool;
  /** How to fail each task whose thread has not reported yet. */
  private readonly waiting = new Set<(problem: string) => void>();

  constructor(
    readonly jobs: number,
    /** Makes every task reject with its reason. */
    readonly signal: AbortSignal,
  ) {
    if (jobs > 1) stopSharingCompiledCode();
    setMaxListeners(0, signal);
    // Without spare threads, none starts up beside a run that is timed alone.
    this.threads = new Tinypool({ minThreads: 0, maxThreads: jobs, isolateWorkers: true, useAtomics: false });
    this.threads.on("error", (error: Error) => {
      for (const fail of this.waiting) fail(`cannot start a thread: ${error.message}`);
    });
  }

  /** Works on `jobs` items at a time, in order. After an error it starts no more, and throws the earliest item's. */
  async map<Item, Result>(items: readonly Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
    const results: Result[] = [];
    const errors = new Map<number, unknown>();
    let next = 0;
    const workOn = async (): Promise<void> => {
      while (next < items.length && errors.size === 0) {
        const at = next++;
        try {
          results[at] = await work(items[at]);
        } catch (error) {
          errors.set(at, error);
        }
      }
    };
    await Promise.all(Array.from({ length: this.jobs }, workOn));
    if (errors.size > 0) throw errors.get(Math.min(...errors.keys()));
    return results;
  }

  /** The script's default export must come from `serve`. The thread is gone when this settles. */
  async run<Result>(filename: string, request: object, deadline: Deadline | Promise<Deadline>): Promise<Result> {
    this.signal.throwIfAborted();
    const { port1: notices, port2: port } = new MessageChannel();
    const closed = new Promise((resolve) => notices.once("close", resolve));
    const stop = new AbortController();
    const fail = (problem: string): void => stop.abort(new RowFailure(problem));
    const interrupt = (): void => stop.abort(this.signal.reason);
    let watchdog: NodeJS.Timeout | undefined;
    this.signal.addEventListener("abort", interrupt);
    this.waiting.add(fail);
    notices.on("message", async (notice: Notice) => {
      this.waiting.delete(fail);
      if (notice.kind === "failed") fail(notice.problem);
      if (notice.kind !== "running") return;
      const startMs = performance.now();
      const { seconds, problem } = await deadline;
      const leftMs = startMs + 1000 * seconds - performance.now();
      clearTimeout(watchdog);
      if (leftMs <= maxTimerMs) watchdog = setTimeout(fail, Math.max(leftMs, 0), problem).unref();
    });
    let reply: Reply<Result>;
    try {
      reply = await this.threads.run({ request, port }, { filename, transferList: [port], signal: stop.signal });
    } catch (error) {
      stop.signal.throwIfAborted();
      throw new RowFailure(`the simulator failed: ${error instanceof Error ? error.message : String(error)}`);
    } finally {
      // A port that never reached a thread would stay open.
      port.close();
      await closed;
      clearTimeout(watchdog);
      this.waiting.delete(fail);
      this.signal.removeEventListener("abort", interrupt);
    }
    if ("refusal" in reply) throw new RowRefusal(reply.refusal);
    return reply.result;
  }
}

/** V8 would give a run the optimised code of an equal module in another thread. Its versions name the flag differently. */
function stopSharingCompiledCode(): void {
  const options = execFileSync(process.execPath, ["--v8-options"], { encoding: "utf8" });
  const flag = /--(wasm-native-module-cache(?:-enabled)?) /.exec(options)?.[1];
  if (flag) setFlagsFromString(`--no-${flag}`);
}
