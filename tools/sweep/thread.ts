/** Work in a fresh thread. It starts as cold as a command would, whatever ran before, and can be ended from outside. */
import { parentPort, Worker } from "node:worker_threads";
import { InputError } from "../../glue/inspect.js";

/** How long after its time limit a thread may take to stop by itself. */
const graceSeconds = 2;
const maxTimerMs = 2 ** 31 - 1;

type Message<Result> =
  { kind: "running" } | { kind: "finished"; result: Result } | { kind: "refused"; message: string };

/** A run that gave no report. */
export class RowFailure extends InputError {}

/** Its input was bad. */
export class RowRefusal extends RowFailure {}

/** The script must call `answerParent`. Rejects with the signal's reason if it is aborted. */
export async function runInThread<Result>(
  scriptUrl: string,
  workerData: object,
  timeoutSeconds: number | undefined,
  signal: AbortSignal,
): Promise<Result> {
  signal.throwIfAborted();
  const worker = new Worker(new URL(scriptUrl), { workerData });
  const settled = new AbortController();
  let watchdog: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason), { signal: settled.signal });
      worker.on("error", (error) => reject(new RowFailure(`the simulator failed: ${error.message}`)));
      worker.on("exit", () => reject(new RowFailure("the simulator ended without a result")));
      worker.on("message", (message: Message<Result>) => {
        if (message.kind === "finished") return resolve(message.result);
        if (message.kind === "refused") return reject(new RowRefusal(message.message));
        const limitMs = 1000 * ((timeoutSeconds ?? Infinity) + graceSeconds);
        if (limitMs > maxTimerMs) return;
        watchdog = setTimeout(() => reject(new RowFailure("did not stop at the time limit")), limitMs);
      });
    });
  } finally {
    clearTimeout(watchdog);
    settled.abort();
    await worker.terminate();
  }
}

/** The thread's side. The time limit counts from the call of `onRunning`. */
export function answerParent<Result>(work: (onRunning: () => void) => Promise<Result>): void {
  const send = (message: Message<Result>): void => parentPort!.postMessage(message);
  work(() => send({ kind: "running" })).then(
    (result) => send({ kind: "finished", result }),
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      send({ kind: "refused", message: error.message });
    },
  );
}
