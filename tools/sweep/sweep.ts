import { median } from "../statistics.js";
import { type Choice, REFERENCE, type SweepSetup } from "./plan.js";
import { failedRow, measuredRow, type SweepReport, type SweepRow } from "./report.js";
import { type Measurement, RowFailure, runRow } from "./run-row.js";

/** Without `--timeout`, a row has run away when it takes this much longer than the reference. */
const runaway = { factor: 10, extraSeconds: 10 };

export interface SweepControl {
  repeats: number;
  /** Ends the sweep with the rows that are finished. */
  signal: AbortSignal;
  /** Rows count from 1. */
  onProgress(row: number): void;
}

export interface SweepResult {
  report: SweepReport;
  reference?: Measurement;
}

/** Runs the reference and, if its guest exits, the chosen rows. */
export async function sweep(setup: SweepSetup, choices: Choice[], control: SweepControl): Promise<SweepResult> {
  const rows: SweepRow[] = [];
  let reference: Measurement | undefined;
  const ticker = setInterval(() => control.onProgress(rows.length + 1), 100);
  try {
    reference = await measureReference(setup, control);
    rows.push(measuredRow(REFERENCE, reference, reference));
    if (reference.report.outcome === "exited") {
      for (const choice of choices) rows.push(await measureChoice(setup, choice, reference, control));
    }
  } catch (error) {
    if (error !== control.signal.reason) throw error;
  } finally {
    clearInterval(ticker);
  }
  const run = { image: reference?.report.image, args: setup.load.args ?? [], repeats: control.repeats };
  return { report: { format: 1, kind: "sweep", ...run, complete: rows.length > choices.length, rows }, reference };
}

/** The first run has the real stdin, and the others get what it read. */
async function measureReference(setup: SweepSetup, control: SweepControl): Promise<Measurement> {
  const withInput = (stdin: Uint8Array | "inherit" | undefined): SweepSetup => ({
    ...setup,
    load: { ...setup.load, stdin },
    pick: REFERENCE.pick,
  });
  const first = await runRow(withInput("inherit"), control.signal);
  if (first.report.outcome !== "exited") return first;
  // The time of a run that read the real stdin includes waiting for it.
  return { ...(await repeat(withInput(first.stdin), control, first.stdin ? [] : [first])), stdin: first.stdin };
}

async function measureChoice(
  setup: SweepSetup,
  choice: Choice,
  reference: Measurement,
  control: SweepControl,
): Promise<SweepRow> {
  const runawaySeconds = runaway.factor * reference.report.hostSeconds + runaway.extraSeconds;
  const limits = { ...setup.limits, timeoutSeconds: setup.limits.timeoutSeconds ?? runawaySeconds };
  const row = { image: setup.image, load: { ...setup.load, stdin: reference.stdin }, pick: choice.pick, limits };
  try {
    return measuredRow(choice, await repeat(row, control), reference);
  } catch (error) {
    if (error instanceof RowFailure) return failedRow(choice, error.message);
    throw error;
  }
}

/** The first run with the median host time of all, or else a run that did not end. */
async function repeat(setup: SweepSetup, control: SweepControl, earlier: Measurement[] = []): Promise<Measurement> {
  const runs = [...earlier];
  while (runs.length < control.repeats) {
    const run = await runRow(setup, control.signal);
    if (run.report.outcome !== "exited") return run;
    runs.push(run);
  }
  const hostSeconds = median(runs.map(({ report }) => report.hostSeconds));
  return { ...runs[0], report: { ...runs[0].report, hostSeconds } };
}
