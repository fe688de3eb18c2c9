import { createHash } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { cpus, hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "../../glue/inspect.js";
import { median } from "../statistics.js";
import { commandLine } from "./command-line.js";
import { checkPlan, NothingToSweep, type OwnProfile, type PlanOptions, planSweep } from "./plan.js";
import { type Build, type Conditions, failedRow, measuredRow, type SweepReport, type SweepRow } from "./report.js";
import { makeScratchFolder, type Measurement, RowFailure, runRow } from "./run-row.js";
import { type Choice, OWN_PROFILE, REFERENCE, replaceOwnProfile, type SweepSetup } from "./setup.js";
import { surveyVariants } from "./variants.js";

/** Without `--timeout`, a row has run away when it takes this much longer than the reference. */
const runaway = { factor: 10, extraSeconds: 10 };

export type Stage = "building" | "profiling" | { finishedRows: number; plannedRows: number };

export interface SweepControl extends PlanOptions {
  repeats: number;
  /** Ends the sweep with the rows that are finished. */
  signal: AbortSignal;
  onProgress(stage: Stage): void;
}

export interface SweepResult {
  report: SweepReport;
  plannedRows?: number;
  reference?: Measurement;
  /** The reference's, and those of the rows of one function. Larger rows would only repeat them. */
  warnings: string[];
}

/** Takes a profile and runs the reference and, if its guest exits, the rows. */
export async function sweep(setup: SweepSetup, control: SweepControl): Promise<SweepResult> {
  checkPlan(setup, control);
  const running = new Sweep(setup, control);
  const folder = makeScratchFolder();
  const ticker = setInterval(() => control.onProgress(running.stage()), 100);
  try {
    await running.measure(join(folder, "profile.json"));
  } catch (error) {
    if (error !== control.signal.reason) throw error;
  } finally {
    clearInterval(ticker);
    rmSync(folder, { recursive: true, force: true });
  }
  const { rows, builds, plannedRows, reference, warnings } = running;
  const subject = { image: reference?.report.image, cpu: reference?.report.cpu, args: setup.load.args ?? [] };
  return {
    report: {
      format: 1,
      kind: "sweep",
      ...subject,
      complete: rows.length === plannedRows,
      builds: builds ?? [],
      rows,
    },
    plannedRows,
    reference,
    warnings: [...new Set(warnings)],
  };
}

class Sweep {
  readonly rows: SweepRow[] = [];
  readonly warnings: string[] = [];
  builds: Build[] | undefined;
  plannedRows: number | undefined;
  reference: Measurement | undefined;
  private readonly conditions: Conditions;

  constructor(
    private readonly setup: SweepSetup,
    private readonly control: SweepControl,
  ) {
    const startedAt = new Date().toISOString();
    this.conditions = { host: describeHost(), sync: setup.load.sync ?? "exact", repeats: control.repeats, startedAt };
  }

  stage(): Stage {
    if (this.plannedRows) return { finishedRows: this.rows.length, plannedRows: this.plannedRows };
    return this.builds ? "profiling" : "building";
  }

  async measure(profileFile: string): Promise<void> {
    const { setup, control } = this;
    const survey = await surveyVariants(setup, control.signal);
    this.builds = survey.builds;
    // This run is not timed, so it is the one that waits for the real stdin. The others get what it read.
    const profiling = { ...setup.load, stdin: "inherit", sync: "exact", profile: true } as const;
    const first = await runRow({ ...setup, load: profiling, pick: {} }, control.signal);
    const own = { profile: first.profile!, mode: `profile:${profileFile}` };
    if (first.report.outcome !== "exited") return this.addReference(first, own);

    writeFileSync(profileFile, JSON.stringify(own.profile));
    const choices = await planSweep(setup, survey, own, control).catch((error: unknown) => {
      throw error instanceof NothingToSweep ? withGuestEnding(error, first) : error;
    });
    this.plannedRows = choices.length + 1;
    const replayed = { ...setup, load: { ...setup.load, stdin: first.stdin } };
    const reference = await repeat({ ...replayed, pick: REFERENCE.pick }, control);
    this.addReference(reference, own);
    if (reference.report.outcome !== "exited") return;

    const runawaySeconds = runaway.factor * reference.report.hostSeconds + runaway.extraSeconds;
    const limits = { ...setup.limits, timeoutSeconds: setup.limits.timeoutSeconds ?? runawaySeconds };
    for (const choice of choices) this.add(choice, await this.measureChoice({ ...replayed, limits }, choice, own));
  }

  private async measureChoice(setup: SweepSetup, choice: Choice, own: OwnProfile): Promise<SweepRow> {
    try {
      const run = await repeat({ ...setup, pick: replaceOwnProfile(choice.pick, own.mode) }, this.control);
      if (choice.native.length === 1) this.warnings.push(...run.warnings);
      // The profile's file is gone when the report is read.
      for (const each of run.report.functions) if (each.timing === own.mode) each.timing = OWN_PROFILE;
      return measuredRow(choice, run, this.reference!, own.profile);
    } catch (error) {
      if (error instanceof RowFailure) return failedRow(choice, error.message);
      throw error;
    }
  }

  private addReference(reference: Measurement, { profile }: OwnProfile): void {
    this.reference = reference;
    this.warnings.push(...reference.warnings);
    this.add(REFERENCE, measuredRow(REFERENCE, reference, reference, profile));
  }

  private add({ pick }: Choice, row: SweepRow): void {
    this.rows.push({ ...row, command: commandLine({ ...this.setup, pick }), conditions: this.conditions });
  }
}

/** The guest's output is not shown, so its complaint about an argument would be lost. */
function withGuestEnding(error: Error, { report: { exitCode }, lastLine }: Measurement): Error {
  if (exitCode === 0) return error;
  const complaint = lastLine ? `, and its last line was "${lastLine}"` : "";
  return new InputError(`there is nothing to sweep: the guest exited with status ${exitCode}${complaint}`);
}

/** The first run with the median times of all, or else a run that did not end. */
async function repeat(setup: SweepSetup, control: SweepControl): Promise<Measurement> {
  const runs: Measurement[] = [];
  while (runs.length < control.repeats) {
    const run = await runRow(setup, control.signal);
    if (run.report.outcome !== "exited") return run;
    runs.push(run);
  }
  const hostSeconds = median(runs.map(({ report }) => report.hostSeconds));
  const compileSeconds = median(runs.map((run) => run.compileSeconds));
  return { ...runs[0], compileSeconds, report: { ...runs[0].report, hostSeconds } };
}

/** Reports get passed around, so the machine's name appears only as a hash. */
function describeHost(): string {
  const machine = createHash("sha256").update(hostname()).digest("hex").slice(0, 6);
  return `${cpus()[0]?.model.trim() ?? process.arch}, Node ${process.versions.node}, machine ${machine}`;
}
