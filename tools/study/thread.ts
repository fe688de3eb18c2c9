/** Each timed run has a new thread, so that none gains or loses by what V8 learnt in another. */
import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { InputError } from "../../glue/index.js";

export async function runInThread<Reply extends object>(request: object): Promise<Reply> {
  // In a thread, the command calls serveThread.
  const worker = new Worker(process.argv[1], { workerData: request });
  const [[reply]] = (await Promise.all([once(worker, "message"), once(worker, "exit")])) as [Reply | string][];
  if (typeof reply === "string") throw new InputError(reply);
  return reply;
}

/** Gives each request's replies. They take turns, so that a change in the machine's load hits them all. */
export async function runInTurns<Reply extends object>(requests: readonly object[], runs: number): Promise<Reply[][]> {
  const replies = requests.map((): Reply[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, request] of requests.entries()) replies[index].push(await runInThread(request));
  }
  return replies;
}

export async function serveThread(answer: (request: never) => Promise<object>): Promise<void> {
  const reply = await answer(workerData as never).catch((error: unknown) => {
    if (error instanceof InputError) return error.message;
    throw error;
  });
  parentPort!.postMessage(reply);
}
