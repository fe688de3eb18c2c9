/** What a sweep saves, and how a row's figures follow from its runs. */
import type { ImageIdentity } from "../../glue/api.js";
import { describeEnding } from "../output/run-summary.js";
import type { Choice } from "./plan.js";
import type { Measurement } from "./run-row.js";

/** The figures are null in a row that did not run to its end. */
export interface SweepRow {
  native: string[];
  engine: string;
  timing: string;
  cycles: number | null;
  /** Positive if the row counts more cycles than the reference. */
  errorPercent: number | null;
  hostSeconds: number | null;
  speedup: number | null;
  outputMatches: boolean;
  /** Why the row did not end, or what differs from the reference. */
  problem?: string;
}

export interface SweepReport {
  format: 1;
  kind: "sweep";
  /** Missing if the sweep was interrupted before its first row. */
  image?: ImageIdentity;
  args: readonly string[];
  repeats: number;
  /** Whether every planned row is there. */
  complete: boolean;
  /** The first is the reference. */
  rows: SweepRow[];
}

export function failedRow({ native, engine, timing }: Choice, problem: string): SweepRow {
  const figures = { cycles: null, errorPercent: null, hostSeconds: null, speedup: null };
  return { native, engine, timing, ...figures, outputMatches: false, problem };
}

export function measuredRow(choice: Choice, run: Measurement, reference: Measurement): SweepRow {
  const { outcome, fault, cycles, hostSeconds } = run.report;
  if (outcome !== "exited") return failedRow(choice, describeEnding(run.report) + (fault ? `: ${fault.message}` : ""));
  const differences = listDifferences(run, reference);
  return {
    native: choice.native,
    engine: choice.engine,
    timing: choice.timing,
    cycles,
    errorPercent: (100 * (cycles - reference.report.cycles)) / reference.report.cycles,
    hostSeconds,
    speedup: reference.report.hostSeconds / hostSeconds,
    outputMatches: differences.length === 0,
    ...(differences.length > 0 && { problem: `differs from the reference in ${differences.join(", ")}` }),
  };
}

function listDifferences(run: Measurement, reference: Measurement): string[] {
  const paths = [...new Set([...reference.files.keys(), ...run.files.keys()])].sort();
  return [
    ...(run.report.exitCode === reference.report.exitCode ? [] : ["its exit status"]),
    ...(["stdout", "stderr"] as const).filter((stream) => run.streamHashes[stream] !== reference.streamHashes[stream]),
    ...paths.filter((path) => run.files.get(path) !== reference.files.get(path)).map((path) => `the file ${path}`),
  ];
}
