/** The inside of one run of a row. This file is the script of a worker thread. */
import { createHash } from "node:crypto";
import type { Profile, RunReport, Simulator } from "../../glue/api.js";
import { load } from "../../glue/index.js";
import { listRemovedFiles } from "../../glue/inspect.js";
import { serve } from "./pool-thread.js";
import type { SweepSetup } from "./setup.js";

const maxLastLineBytes = 200;

export type Picked = Awaited<ReturnType<Simulator["pick"]>>[number];

export interface PickResult {
  picked: Picked[];
  /** What `pick` took. A run adds its translating, and leaves that out of its host time. */
  compileSeconds: number;
}

export interface RunResult extends PickResult {
  report: RunReport;
  /** If the load options ask for one. */
  profile?: Profile;
  removedFiles: string[];
  /** Only hashes are kept, because a row that runs away may print without end. */
  streamHashes: { stdout: string; stderr: string };
  /** The end of what the guest printed. */
  lastLine: string;
  /** What the guest read, if it tried to. */
  stdin?: Uint8Array;
  warnings: string[];
}

/** What a thread can be asked to do, and what it then gives back. */
export interface Results {
  pick: PickResult;
  run: RunResult;
}

/** Wherever the bundler puts this code. */
export const scriptUrl = import.meta.url;

async function timePick(simulator: Simulator, { pick }: SweepSetup): Promise<PickResult> {
  const startMs = performance.now();
  const picked = await simulator.pick(pick);
  return { picked, compileSeconds: (performance.now() - startMs) / 1000 };
}

async function pickHere(setup: SweepSetup): Promise<PickResult> {
  return timePick(await load(setup.image, setup.load), setup);
}

async function runHere(setup: SweepSetup, onRunning: () => void): Promise<RunResult> {
  const hashes = { stdout: createHash("sha256"), stderr: createHash("sha256") };
  const reads: Uint8Array[] = [];
  const warnings: string[] = [];
  let tail = Buffer.alloc(0);
  const sink = (stream: keyof typeof hashes) => (bytes: Uint8Array) => {
    hashes[stream].update(bytes);
    tail = Buffer.concat([tail, bytes.subarray(-maxLastLineBytes)]).subarray(-maxLastLineBytes);
  };
  const simulator = await load(setup.image, {
    ...setup.load,
    stdout: sink("stdout"),
    stderr: sink("stderr"),
    onWarning: (text) => warnings.push(text),
    onStdinRead: (bytes) => {
      if (setup.load.stdin === "inherit" && (bytes.length > 0 || reads.length === 0)) reads.push(bytes);
    },
  });
  const pickResult = await timePick(simulator, setup);
  onRunning();
  const report = await simulator.run(setup.limits);
  return {
    picked: pickResult.picked,
    compileSeconds: pickResult.compileSeconds + report.translationSeconds,
    report: { ...report, hostSeconds: report.hostSeconds - report.translationSeconds },
    profile: setup.load.profile ? simulator.profile() : undefined,
    removedFiles: listRemovedFiles(simulator),
    streamHashes: { stdout: hashes.stdout.digest("hex"), stderr: hashes.stderr.digest("hex") },
    lastLine: tail.toString().trimEnd().split("\n").at(-1)!,
    stdin: reads.length > 0 ? Buffer.concat(reads) : undefined,
    warnings,
  };
}

export default serve(({ task, setup }: { task: keyof Results; setup: SweepSetup }, onRunning) =>
  task === "pick" ? pickHere(setup) : runHere(setup, onRunning),
);
