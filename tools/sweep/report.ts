/** What a sweep saves, and how a row's figures follow from its runs. */
import type { FunctionReport, ImageIdentity, Latency, Profile, RunReport } from "../../glue/api.js";
import { describeEnding } from "../output/run-summary.js";
import type { OwnProfile } from "./plan.js";
import type { Measurement } from "./run-row.js";
import { type Choice, EXACT_SYNC, OWN_PROFILE, type Settings } from "./setup.js";
import type { Shardable, ShardableRow } from "./shards.js";

export interface FunctionRow extends FunctionReport {
  /** From the exact profile, with callees. */
  referenceCycles: number;
  /** Null if the function was not called, or not as in the reference, as when an equivalent does its work. */
  errorPercent: number | null;
}

/** Speed-ups compare only between rows of one `host`. */
export interface Conditions {
  host: string;
  repeats: number;
  /** When the sweep that ran the reference began. Rows that share it and their settings share their reference run. */
  startedAt: string;
}

/** The figures are null in a row that did not run to its end. */
export interface SweepRow extends ShardableRow {
  native: string[];
  engine: string;
  timing: string;
  sync: string;
  platform?: string;
  /** Of the platform: those that vary and those that do not. */
  settings?: Settings;
  cycles: number | null;
  /** Positive if the row counts more cycles than the reference. */
  errorPercent: number | null;
  expectedErrorPercent?: number;
  /** If an interrupt was taken. */
  latencyNs?: Latency;
  /** Of the mean, against the reference's. */
  latencyErrorNs?: number;
  /** Missing if the reference's is zero. */
  latencyErrorPercent?: number;
  hostSeconds: number | null;
  compileSeconds?: number;
  speedup: number | null;
  outputMatches: boolean;
  /** Why the row did not end, or what differs from the reference. */
  problem?: string;
  functions?: FunctionRow[];
  verifiedCalls?: number;
  command?: string;
  conditions?: Conditions;
}

/** The first build of one kind of equivalents, which may have come from the cache. */
export interface Build {
  files: string[];
  seconds: number;
}

export interface SweepReport extends Shardable<SweepRow> {
  format: 1;
  kind: "sweep";
  /** Missing if the sweep was interrupted before its first row. */
  image?: ImageIdentity;
  cpu?: string;
  args?: readonly string[];
  builds: Build[];
  /** The first of each variant of the platform is its reference. */
  rows: SweepRow[];
  /** With `--max-error`. */
  maxErrorPercent?: number;
  /** Indexes into `rows`: the fastest within the bound, for each host and variant. */
  recommended?: number[];
}

/** A row before it is told where it ran. */
export type Figures = Omit<SweepRow, "sync">;

/** What a row needs of its runs, as plain JSON. A sweep holds one for each row, so it leaves out all that is large. */
export interface KeptRun extends Pick<
  Measurement,
  "compileSeconds" | "streamHashes" | "files" | "lastLine" | "warnings"
> {
  report: Omit<RunReport, "functions" | "platform" | "peripherals">;
  functions: FunctionRow[];
  latencyNs?: Latency;
}

export function keepRun(run: Measurement, own?: OwnProfile): KeptRun {
  const { compileSeconds, streamHashes, files, lastLine, warnings } = run;
  const { functions: picked, platform, ...rest } = run.report;
  const functions = picked.map((each) => {
    // The profile is that of the first core that runs the image, and its file is gone when the report is read.
    const profile = picked.find(({ name }) => name === each.name) === each ? own?.profile : undefined;
    return compareFunction({ ...each, timing: each.timing === own?.mode ? OWN_PROFILE : each.timing }, profile);
  });
  const report = { ...rest, peripherals: undefined };
  return { report, functions, latencyNs: platform?.latencyNs, compileSeconds, streamHashes, files, lastLine, warnings };
}

export function isReference({ native, sync }: Pick<SweepRow, "native" | "sync">): boolean {
  return native.length === 0 && sync === EXACT_SYNC;
}

export function failedRow({ native, engine, timing }: Choice, problem: string): Figures {
  const figures = { cycles: null, errorPercent: null, hostSeconds: null, speedup: null };
  return { native, engine, timing, ...figures, outputMatches: false, problem };
}

export function measuredRow(choice: Choice, run: KeptRun, reference: KeptRun): Figures {
  const { outcome, fault, cycles, hostSeconds, expectedErrorPercent, verifiedCalls } = run.report;
  const { functions } = run;
  if (outcome !== "exited") return failedRow(choice, describeEnding(run.report) + (fault ? `: ${fault.message}` : ""));
  const differences = listDifferences(run, reference);
  // Under `auto`, a platform's processors keep their own picks, which may be estimated.
  const used = (key: "engine" | "timing"): string =>
    choice.pick.native === "auto"
      ? [...new Set([choice[key], ...functions.map((each) => each[key])])].sort().join("+")
      : choice[key];
  return {
    native: choice.native,
    engine: used("engine"),
    timing: used("timing"),
    cycles,
    errorPercent: errorPercent(cycles, reference.report.cycles),
    expectedErrorPercent,
    ...compareLatency(run, reference),
    hostSeconds,
    compileSeconds: run.compileSeconds,
    speedup: reference.report.hostSeconds / hostSeconds,
    outputMatches: differences.length === 0,
    ...(differences.length > 0 && { problem: `differs from the reference in ${differences.join(", ")}` }),
    functions,
    verifiedCalls,
  };
}

function compareLatency({ latencyNs }: KeptRun, { latencyNs: exactNs }: KeptRun): Partial<SweepRow> {
  if (!latencyNs || !exactNs) return { latencyNs };
  const latencyErrorPercent = exactNs.mean > 0 ? errorPercent(latencyNs.mean, exactNs.mean) : undefined;
  return { latencyNs, latencyErrorNs: latencyNs.mean - exactNs.mean, latencyErrorPercent };
}

function compareFunction(report: FunctionReport, profile?: Profile): FunctionRow {
  const exact = profile?.functions.find(({ name }) => name === report.name);
  if (!exact?.totalCycles) return { ...report, referenceCycles: 0, errorPercent: null };
  // An equivalent makes its recursive calls unseen.
  const comparable = report.calls >= exact.outermostCalls && report.calls <= exact.calls;
  const error = comparable ? errorPercent(report.cycles, exact.totalCycles) : null;
  return { ...report, referenceCycles: exact.totalCycles, errorPercent: error };
}

function errorPercent(value: number, exact: number): number {
  return (100 * (value - exact)) / exact;
}

function listDifferences(run: KeptRun, reference: KeptRun): string[] {
  const [files, exactFiles] = [new Map(run.files), new Map(reference.files)];
  const paths = [...new Set([...exactFiles.keys(), ...files.keys()])].sort();
  return [
    ...(run.report.exitCode === reference.report.exitCode ? [] : ["its exit status"]),
    ...(["stdout", "stderr"] as const).filter((stream) => run.streamHashes[stream] !== reference.streamHashes[stream]),
    ...paths.filter((path) => files.get(path) !== exactFiles.get(path)).map((path) => `the file ${path}`),
  ];
}
