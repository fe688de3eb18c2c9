import { schedule } from "../../glue/index.js";
import { timeKernelWaits } from "../../glue/kernel-bench.js";
import { median } from "../statistics.js";
import type { StudySettings } from "../study/command.js";
import { runInTurns } from "../study/thread.js";
import { simulateTrial, type Trial } from "../study/trial.js";
import { finished, type Run } from "./responses.js";

/** One thread's work. With `leastSeconds`, a run is made longer until it takes that long, which also warms it up. */
type Request = { runs: Run[]; leastSeconds?: number } | { kernelProcesses: number; waits: number } | { trial: Trial };

export interface Timing {
  hostSeconds: number;
  simulatedNs: number;
  jobs: number;
  kernelWaits: number;
}

const FIRST_NS = 50e6;

async function timeRun({ source, settings }: Run): Promise<Timing> {
  const { hostSeconds, simulatedNs, tasks, kernelWaits } = finished(await schedule(source, { settings }));
  return { hostSeconds, simulatedNs, kernelWaits, jobs: tasks.reduce((sum, { jobs }) => sum + jobs, 0) };
}

/** The length follows from the best speed so far, so a pause of the host cannot make a short run pass for long. */
async function timeLongRun({ source, settings }: Run, leastSeconds: number): Promise<Timing> {
  const timeFor = (durationNs: number): Promise<Timing> =>
    timeRun({ source, settings: { ...settings, duration: `${durationNs}ns` } });
  const neededNs = ({ simulatedNs, hostSeconds }: Timing): number => (simulatedNs * leastSeconds) / hostSeconds;
  for (let enoughNs = Math.max(FIRST_NS, neededNs(await timeFor(FIRST_NS))); ;) {
    const timing = await timeFor(Math.ceil(1.3 * enoughNs));
    enoughNs = Math.max(enoughNs, neededNs(timing));
    if (timing.simulatedNs >= enoughNs) return timing;
  }
}

export async function answer(request: Request): Promise<Timing[]> {
  const nothing = { simulatedNs: 0, jobs: 0, kernelWaits: 0 };
  if ("trial" in request) return [{ ...nothing, hostSeconds: (await simulateTrial(request.trial)).hostSeconds }];
  if ("waits" in request) {
    const { kernelProcesses, waits } = request;
    return [{ ...nothing, kernelWaits: waits, hostSeconds: timeKernelWaits(kernelProcesses, waits / kernelProcesses) }];
  }
  const { runs, leastSeconds } = request;
  const timings: Timing[] = [];
  // The first would bear all of the compiler's work.
  if (leastSeconds) await timeLongRun(runs.at(-1)!, leastSeconds);
  for (const run of runs) timings.push(await (leastSeconds ? timeLongRun(run, leastSeconds) : timeRun(run)));
  return timings;
}

/** For each request and each of its runs, the median of a figure. */
export type Medians = (figure: (timing: Timing) => number) => number[][];

export async function timeRequests(requests: Request[], { runs }: StudySettings): Promise<Medians> {
  const replies = await runInTurns<Timing[]>(requests, runs);
  return (figure) => replies.map((turns) => turns[0].map((_, run) => median(turns.map((turn) => figure(turn[run])))));
}
