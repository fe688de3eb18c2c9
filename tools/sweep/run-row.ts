/**
 * Running a row once. Each run has a fresh thread, so it starts as cold as `tandem run` would, whatever ran before
 * it, and it can be ended from outside.
 */
import { createHash } from "node:crypto";
import { createReadStream, lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { PickOptions } from "../../glue/api.js";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { median } from "../statistics.js";
import type { SweepSetup } from "./setup.js";
import type { PickResult, Results, RunResult, ThreadMessage } from "./row-thread.js";

/** How long after its time limit a thread may take to stop by itself. */
const graceSeconds = 2;
const maxTimerMs = 2 ** 31 - 1;

export interface Measurement extends RunResult {
  /** By path: the hash of each file that the guest wrote, and a mark for each of the root that it removed. */
  files: Map<string, string>;
}

/** A run that gave no report. */
export class RowFailure extends InputError {}

/** Rejects with the signal's reason if it is aborted. */
export async function runRow(setup: SweepSetup, signal: AbortSignal): Promise<Measurement> {
  const scratch = makeScratchFolder();
  try {
    const { image, load, pick, limits } = setup;
    const result = await runInThread("run", { image, load: { ...load, scratch }, pick, limits }, signal);
    const removed = result.removedFiles.filter((path) => exists(join(load.root ?? ".", path)));
    // A file that was removed and then written again has its hash.
    return { ...result, files: await hashFiles(scratch, "", new Map(removed.map((path) => [path, "removed"]))) };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The first run with the median times of all, or else a run that did not end. */
export async function repeatRow(setup: SweepSetup, repeats: number, signal: AbortSignal): Promise<Measurement> {
  const runs: Measurement[] = [];
  while (runs.length < repeats) {
    const run = await runRow(setup, signal);
    if (run.report.outcome !== "exited") return run;
    runs.push(run);
  }
  const hostSeconds = median(runs.map(({ report }) => report.hostSeconds));
  const compileSeconds = median(runs.map((run) => run.compileSeconds));
  return { ...runs[0], compileSeconds, report: { ...runs[0].report, hostSeconds } };
}

/** Picks without running. Only the end of a thread is sure to give the target's address space back. */
export function tryPick({ image, load }: SweepSetup, pick: PickOptions, signal: AbortSignal): Promise<PickResult> {
  return runInThread("pick", { image, load, pick, limits: {} }, signal);
}

async function runInThread<Task extends keyof Results>(
  task: Task,
  sweepRow: SweepSetup,
  signal: AbortSignal,
): Promise<Results[Task]> {
  const { scriptUrl } = await import("./row-thread.js");
  signal.throwIfAborted();
  // Creating the stream makes reads non-blocking. A thread that is blocked in one could not be ended.
  if (sweepRow.load.stdin === "inherit") void process.stdin;
  const worker = new Worker(new URL(scriptUrl), { workerData: { task, sweepRow } });
  const settled = new AbortController();
  let watchdog: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason), { signal: settled.signal });
      worker.on("error", (error) => reject(new RowFailure(`the simulator failed: ${error.message}`)));
      worker.on("exit", () => reject(new RowFailure("the simulator ended without a result")));
      worker.on("message", (message: ThreadMessage<Results[Task]>) => {
        if (message.kind === "finished") return resolve(message.result);
        if (message.kind === "refused") return reject(new RowFailure(message.message));
        const limitMs = 1000 * ((sweepRow.limits.timeoutSeconds ?? Infinity) + graceSeconds);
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

function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

export function makeScratchFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), "tandem-sweep-"));
  } catch (error) {
    throw new InputError(`cannot make a folder in ${tmpdir()}: ${describeFileError(error)}; set TMPDIR`);
  }
}

async function hashFiles(root: string, folder: string, hashes: Map<string, string>): Promise<Map<string, string>> {
  for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await hashFiles(root, path, hashes);
    if (entry.isSymbolicLink()) hashes.set(path, `link to ${readlinkSync(join(root, path))}`);
    if (!entry.isFile()) continue;
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(join(root, path))) hash.update(chunk);
    hashes.set(path, hash.digest("hex"));
  }
  return hashes;
}
