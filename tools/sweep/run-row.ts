/** Running a row once, in a thread of its own. */
import { createHash } from "node:crypto";
import { createReadStream, lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { PickOptions } from "../../glue/api.js";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { median } from "../statistics.js";
import { type Deadline, deadlineAfter, type Pool } from "./pool.js";
import type { SweepSetup } from "./setup.js";
import type { PickResult, Results, RunResult } from "./row-thread.js";

export interface Measurement extends RunResult {
  /** By path: the hash of each file that the guest wrote, and a mark for each of the root that it removed. */
  files: [path: string, hash: string][];
}

/** `deadline` is for a run without a time limit of its own. */
export async function runRow(setup: SweepSetup, pool: Pool, deadline?: Promise<Deadline>): Promise<Measurement> {
  const scratch = makeScratchFolder();
  try {
    const { image, load, pick, limits } = setup;
    const result = await runTask("run", { image, load: { ...load, scratch }, pick, limits }, pool, deadline);
    const removed = result.removedFiles.filter((path) => exists(join(load.root ?? ".", path)));
    // A file that was removed and then written again has its hash.
    const files = await hashFiles(scratch, "", new Map(removed.map((path) => [path, "removed"])));
    return { ...result, files: [...files].sort() };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The first run with the median times of all, or else a run that did not end. */
export async function repeatRow(
  setup: SweepSetup,
  repeats: number,
  pool: Pool,
  deadline?: Promise<Deadline>,
): Promise<Measurement> {
  const runs: Measurement[] = [];
  while (runs.length < repeats) {
    const run = await runRow(setup, pool, deadline);
    if (run.report.outcome !== "exited") return run;
    runs.push(run);
  }
  const hostSeconds = median(runs.map(({ report }) => report.hostSeconds));
  const compileSeconds = median(runs.map((run) => run.compileSeconds));
  return { ...runs[0], compileSeconds, report: { ...runs[0].report, hostSeconds } };
}

/** Picks without running. Only the end of a thread is sure to give the target's address space back. */
export function tryPick({ image, load }: SweepSetup, pick: PickOptions, pool: Pool): Promise<PickResult> {
  return runTask("pick", { image, load, pick, limits: {} }, pool);
}

async function runTask<Task extends keyof Results>(
  task: Task,
  setup: SweepSetup,
  pool: Pool,
  deadline?: Promise<Deadline>,
): Promise<Results[Task]> {
  const { scriptUrl } = await import("./row-thread.js");
  // Creating the stream makes reads non-blocking. A thread that is blocked in one could not be ended.
  if (setup.load.stdin === "inherit") void process.stdin;
  return pool.run(scriptUrl, { task, setup }, deadline ?? deadlineAfter(setup.limits.timeoutSeconds));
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
