/** What a sweep saves, and how a row's figures follow from its runs. */
import type { FunctionReport, ImageIdentity, Latency, Profile, RunReport } from "../../glue/api.js";
import { describeEnding } from "../output/run-summary.js";
import type { Measurement } from "./run-row.js";
import { type Choice, EXACT_SYNC, type Settings } from "./setup.js";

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
  /** When the sweep began. Rows that share it and their settings share their reference run. */
  startedAt: string;
}

/** The figures are null in a row that did not run to its end. */
export interface SweepRow {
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

export interface SweepReport {
  format: 1;
  kind: "sweep";
  /** Missing if the sweep was interrupted before its first row. */
  image?: ImageIdentity;
  cpu?: string;
  args?: readonly string[];
  /** Whether every planned row is there. */
  complete: boolean;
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

export function isReference({ native, sync }: Pick<SweepRow, "native" | "sync">): boolean {
  return native.length === 0 && sync === EXACT_SYNC;
}

export function failedRow({ native, engine, timing }: Choice, problem: string): Figures {
  const figures = { cycles: null, errorPercent: null, hostSeconds: null, speedup: null };
  return { native, engine, timing, ...figures, outputMatches: false, problem };
}

export function measuredRow(choice: Choice, run: Measurement, reference: Measurement, profile?: Profile): Figures {
  const { outcome, fault, cycles, hostSeconds, expectedErrorPercent, verifiedCalls, functions } = run.report;
  if (outcome !== "exited") return failedRow(choice, describeEnding(run.report) + (fault ? `: ${fault.message}` : ""));
  const differences = listDifferences(run, reference);
  const isFirstOfItsName = (each: FunctionReport): boolean => functions.find(({ name }) => name === each.name) === each;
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
    ...compareLatency(run.report, reference.report),
    hostSeconds,
    compileSeconds: run.compileSeconds,
    speedup: reference.report.hostSeconds / hostSeconds,
    outputMatches: differences.length === 0,
    ...(differences.length > 0 && { problem: `differs from the reference in ${differences.join(", ")}` }),
    // The profile is that of the first core that runs the image.
    functions: functions.map((each) => compareFunction(each, isFirstOfItsName(each) ? profile : undefined)),
    verifiedCalls,
  };
}

function compareLatency(run: RunReport, reference: RunReport): Partial<SweepRow> {
  const [latencyNs, exactNs] = [run, reference].map(({ platform }) => platform?.latencyNs);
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

function listDifferences(run: Measurement, reference: Measurement): string[] {
  const paths = [...new Set([...reference.files.keys(), ...run.files.keys()])].sort();
  return [
    ...(run.report.exitCode === reference.report.exitCode ? [] : ["its exit status"]),
    ...(["stdout", "stderr"] as const).filter((stream) => run.streamHashes[stream] !== reference.streamHashes[stream]),
    ...paths.filter((path) => run.files.get(path) !== reference.files.get(path)).map((path) => `the file ${path}`),
  ];
}
