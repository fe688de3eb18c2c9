/** What a sweep saves, and how a row's figures follow from its runs. */
import type { FunctionReport, ImageIdentity, Profile } from "../../glue/api.js";
import { describeEnding } from "../output/run-summary.js";
import type { Measurement } from "./run-row.js";
import type { Choice } from "./setup.js";

export interface FunctionRow extends FunctionReport {
  /** From the exact profile, with callees. */
  referenceCycles: number;
  /** Null if the function was not called, or not as in the reference, as when an equivalent does its work. */
  errorPercent: number | null;
}

/** Speed-ups compare only between rows of one `host` and `sync`. */
export interface Conditions {
  host: string;
  sync: string;
  repeats: number;
  /** When the sweep began. Rows that share it share their reference run. */
  startedAt: string;
}

/** The figures are null in a row that did not run to its end. */
export interface SweepRow {
  native: string[];
  engine: string;
  timing: string;
  cycles: number | null;
  /** Positive if the row counts more cycles than the reference. */
  errorPercent: number | null;
  expectedErrorPercent?: number;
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
  /** The first is the reference. */
  rows: SweepRow[];
  /** With `--max-error`. */
  maxErrorPercent?: number;
  /** Indexes into `rows`: the fastest within the bound, for each host and `sync`. */
  recommended?: number[];
}

export function failedRow({ native, engine, timing }: Choice, problem: string): SweepRow {
  const figures = { cycles: null, errorPercent: null, hostSeconds: null, speedup: null };
  return { native, engine, timing, ...figures, outputMatches: false, problem };
}

export function measuredRow(choice: Choice, run: Measurement, reference: Measurement, profile: Profile): SweepRow {
  const { outcome, fault, cycles, hostSeconds, expectedErrorPercent, verifiedCalls, functions } = run.report;
  if (outcome !== "exited") return failedRow(choice, describeEnding(run.report) + (fault ? `: ${fault.message}` : ""));
  const differences = listDifferences(run, reference);
  return {
    native: choice.native,
    engine: choice.engine,
    timing: choice.timing,
    cycles,
    errorPercent: errorPercent(cycles, reference.report.cycles),
    expectedErrorPercent,
    hostSeconds,
    compileSeconds: run.compileSeconds,
    speedup: reference.report.hostSeconds / hostSeconds,
    outputMatches: differences.length === 0,
    ...(differences.length > 0 && { problem: `differs from the reference in ${differences.join(", ")}` }),
    functions: functions.map((each) => compareFunction(each, profile)),
    verifiedCalls,
  };
}

function compareFunction(report: FunctionReport, profile: Profile): FunctionRow {
  const exact = profile.functions.find(({ name }) => name === report.name);
  if (!exact?.totalCycles) return { ...report, referenceCycles: 0, errorPercent: null };
  // An equivalent makes its recursive calls unseen.
  const comparable = report.calls >= exact.outermostCalls && report.calls <= exact.calls;
  const error = comparable ? errorPercent(report.cycles, exact.totalCycles) : null;
  return { ...report, referenceCycles: exact.totalCycles, errorPercent: error };
}

function errorPercent(cycles: number, exactCycles: number): number {
  return (100 * (cycles - exactCycles)) / exactCycles;
}

function listDifferences(run: Measurement, reference: Measurement): string[] {
  const paths = [...new Set([...reference.files.keys(), ...run.files.keys()])].sort();
  return [
    ...(run.report.exitCode === reference.report.exitCode ? [] : ["its exit status"]),
    ...(["stdout", "stderr"] as const).filter((stream) => run.streamHashes[stream] !== reference.streamHashes[stream]),
    ...paths.filter((path) => run.files.get(path) !== reference.files.get(path)).map((path) => `the file ${path}`),
  ];
}
