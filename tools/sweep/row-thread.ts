/** The inside of one run of a row. This file is the script of a worker thread. */
import { createHash } from "node:crypto";
import { parentPort, workerData } from "node:worker_threads";
import type { Profile, RunReport } from "../../glue/api.js";
import { InputError, load } from "../../glue/index.js";
import { listRemovedFiles } from "../../glue/inspect.js";
import type { SweepSetup } from "./setup.js";

const maxLastLineBytes = 200;

export interface ThreadResult {
  report: RunReport;
  /** If the load options ask for one. */
  profile?: Profile;
  /** What `pick` took. */
  compileSeconds: number;
  removedFiles: string[];
  /** Only hashes are kept, because a row that runs away may print without end. */
  streamHashes: { stdout: string; stderr: string };
  /** The end of what the guest printed. */
  lastLine: string;
  /** What the guest read, if it tried to. */
  stdin?: Uint8Array;
  warnings: string[];
}

export type ThreadMessage =
  { kind: "running" } | { kind: "finished"; result: ThreadResult } | { kind: "refused"; message: string };

/** Wherever the bundler puts this code. */
export const scriptUrl = import.meta.url;

async function runHere(setup: SweepSetup, onRunning: () => void): Promise<ThreadResult> {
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
  const startMs = performance.now();
  await simulator.pick(setup.pick);
  const compileSeconds = (performance.now() - startMs) / 1000;
  onRunning();
  return {
    report: await simulator.run(setup.limits),
    profile: setup.load.profile ? simulator.profile() : undefined,
    compileSeconds,
    removedFiles: listRemovedFiles(simulator),
    streamHashes: { stdout: hashes.stdout.digest("hex"), stderr: hashes.stderr.digest("hex") },
    lastLine: tail.toString().trimEnd().split("\n").at(-1)!,
    stdin: reads.length > 0 ? Buffer.concat(reads) : undefined,
    warnings,
  };
}

if (workerData?.sweepRow) {
  const send = (message: ThreadMessage): void => parentPort!.postMessage(message);
  runHere(workerData.sweepRow, () => send({ kind: "running" })).then(
    (result) => send({ kind: "finished", result }),
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      send({ kind: "refused", message: error.message });
    },
  );
}
