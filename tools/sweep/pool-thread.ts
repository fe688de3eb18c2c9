/** A pool's thread, from the inside. */
import type { MessagePort } from "node:worker_threads";
import { InputError } from "../../glue/inspect.js";

export type Notice = { kind: "started" | "running" } | { kind: "failed"; problem: string };
export type Reply<Result> = { result: Result } | { refusal: string };

/** Makes the default export of a thread's script. */
export function serve<Request, Result>(work: (request: Request, onRunning: () => void) => Promise<Result>) {
  return async ({ request, port }: { request: Request; port: MessagePort }): Promise<Reply<Result>> => {
    const send = (notice: Notice): void => port.postMessage(notice);
    // A user's module may throw from a timer or call `process.exit`, and the pool would wait for ever after the latter.
    process.on("uncaughtException", (error: unknown) =>
      send({ kind: "failed", problem: `the simulator failed: ${error instanceof Error ? error.message : error}` }),
    );
    process.on("exit", () => send({ kind: "failed", problem: "the simulator ended without a result" }));
    send({ kind: "started" });
    try {
      return { result: await work(request, () => send({ kind: "running" })) };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  };
}
