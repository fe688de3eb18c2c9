/** The capped process. It writes a line of JSON as each case starts, and another when it has ended. */
import { readFileSync, writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { Random } from "../support/random.js";
import type { Target } from "./target.js";

export interface Job {
  cases: (number | string)[];
  /** Of the processor and for each case, so a busy host does not matter. */
  maxSeconds: number;
  maxResidentMiB: number;
}

/** On a thread of its own, it also sees endless loops, and memory outside the heap. */
const GUARD = `
const { maxSeconds, maxResidentMiB, started } = require("node:worker_threads").workerData;
const stop = (cause) => {
  require("node:fs").writeSync(2, cause);
  process.kill(process.pid, "SIGKILL");
};
let [seen, since] = [0, process.cpuUsage()];
setInterval(() => {
  if (Atomics.load(started, 0) !== seen) [seen, since] = [Atomics.load(started, 0), process.cpuUsage()];
  const { user, system } = process.cpuUsage(since);
  if (seen > 0 && user + system > maxSeconds * 1e6) stop("over the cap on time");
  if (process.memoryUsage.rss() > maxResidentMiB * 2 ** 20) stop("over the cap on memory");
}, 20);`;

export async function serve(prepare: () => Target | Promise<Target>) {
  const { cases, ...caps }: Job = JSON.parse(readFileSync("job.json", "utf8"));
  const started = new Int32Array(new SharedArrayBuffer(4));
  new Worker(GUARD, { eval: true, workerData: { ...caps, started } });
  const say = (message: object) => writeSync(3, `${JSON.stringify(message)}\n`);
  const { mutate, extremes } = await prepare();
  for (const name of cases) {
    Atomics.add(started, 0, 1);
    say({ name });
    try {
      say({ name, verdict: await (typeof name === "number" ? mutate(new Random(name)) : extremes[name]()) });
    } catch (error) {
      say({ name, failure: String((error as Error).stack ?? error).slice(0, 900) });
    }
  }
  process.exit(0);
}
