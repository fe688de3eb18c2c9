import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../glue/inspect.js";
import { commandLine } from "./command-line.js";
import { presentConditions } from "./conditions.js";
import { checkPlan, chooseMode, NothingToSweep, type OwnProfile, type PlanOptions, planSweep } from "./plan.js";
import { type Build, type Conditions, failedRow, type Figures, isReference, measuredRow } from "./report.js";
import type { SweepReport, SweepRow } from "./report.js";
import { makeScratchFolder, type Measurement, repeatRow, runRow } from "./run-row.js";
import { type Choice, EXACT_SYNC, OWN_PROFILE, platformName, REFERENCE, replaceOwnProfile } from "./setup.js";
import type { Settings, SweepSetup } from "./setup.js";
import { checkTargets, listTargets, onTarget, type TargetOptions, type Targets } from "./targets.js";
import { RowFailure } from "./thread.js";
import { type Survey, surveyVariants } from "./variants.js";

/**
 * Without `--timeout`, a row has run away when it takes this much longer than the reference. Lockstep and short
 * quanta are slow by design.
 */
const runaway = { factor: 10, otherSyncFactor: 1000, extraSeconds: 10 };

export type Stage = "building" | "profiling" | { finishedRows: number; plannedRows: number };

export interface SweepControl extends PlanOptions, TargetOptions {
  repeats: number;
  /** Ends the sweep with the rows that are finished. */
  signal: AbortSignal;
  onProgress(stage: Stage): void;
}

export interface SweepResult {
  report: SweepReport;
  plannedRows?: number;
  /** One for each variant of the platform. */
  references: { settings: Settings; run: Measurement }[];
  /** The references', and those of the rows of one function. Larger rows would only repeat them. */
  warnings: string[];
}

/** For each variant of the platform, takes a profile and runs the reference and, if its guest exits, the rows. */
export async function sweep(setup: SweepSetup, control: SweepControl): Promise<SweepResult> {
  const targets = listTargets(setup, control);
  const running = new Sweep(setup, targets, control);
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
  const { rows, builds = [], plannedRows, references, warnings } = running;
  const first = references.at(0)?.run.report;
  const subject = { image: first?.image, cpu: first?.cpu, args: setup.load.args ?? [] };
  return {
    report: { format: 1, kind: "sweep", ...subject, complete: rows.length === plannedRows, builds, rows },
    plannedRows,
    references,
    warnings: [...new Set(warnings)],
  };
}

class Sweep {
  readonly rows: SweepRow[] = [];
  readonly warnings: string[] = [];
  readonly references: SweepResult["references"] = [];
  builds: Build[] | undefined;
  plannedRows: number | undefined;
  private readonly conditions: Conditions;
  /** Missing if no functions are chosen. */
  private survey: Survey | undefined;
  /** Each variant's rows after its reference. */
  private plan: { choice: Choice; sync: string }[] | undefined;
  private stdin: Uint8Array | "inherit" | undefined = "inherit";

  constructor(
    private readonly setup: SweepSetup,
    private readonly targets: Targets,
    private readonly control: SweepControl,
  ) {
    this.conditions = presentConditions(control.repeats);
  }

  stage(): Stage {
    const { rows, plannedRows } = this;
    if (plannedRows && this.stdin !== "inherit") return { finishedRows: rows.length, plannedRows };
    return this.builds ? "profiling" : "building";
  }

  async measure(profileFile: string): Promise<void> {
    const { setup, targets, control } = this;
    const mode = targets.varied ? chooseMode(setup, control) : undefined;
    if (mode) this.setPlan([mode]);
    else checkPlan(setup, control);
    await checkTargets(setup, targets, control.signal);
    if (!mode) this.survey = await surveyVariants(onTarget(setup, targets.variants[0], EXACT_SYNC), control.signal);
    this.builds = this.survey?.builds ?? [];
    for (const settings of targets.variants) {
      try {
        await this.measureVariant(settings, profileFile);
      } catch (error) {
        if (!(error instanceof RowFailure) || this.rows.length === 0) throw error;
        this.add(onTarget(setup, settings, EXACT_SYNC), REFERENCE, failedRow(REFERENCE, error.message));
      }
    }
  }

  private setPlan(choices: Choice[]): void {
    const { syncs, variants } = this.targets;
    const crossed = choices.flatMap((choice) => syncs.map((sync) => ({ choice, sync })));
    this.plan = crossed.filter(({ choice, sync }) => !isReference({ ...choice, sync }));
    this.plannedRows = variants.length * (this.plan.length + 1);
  }

  private async measureVariant(settings: Settings, profileFile: string): Promise<void> {
    const { survey, control } = this;
    const exact = onTarget(this.setup, settings, EXACT_SYNC);
    let own: OwnProfile | undefined;
    if (survey || this.stdin === "inherit") {
      // This run is not timed, so it is the one that waits for the real stdin. The others get what it read.
      const load = { ...exact.load, stdin: this.stdin, profile: survey !== undefined };
      const first = await runRow({ ...exact, load, pick: {} }, control.signal);
      if (this.stdin === "inherit") this.stdin = first.stdin;
      if (first.report.outcome !== "exited") return this.addReference(exact, first);
      if (survey) {
        own = { profile: first.profile!, mode: `profile:${profileFile}` };
        writeFileSync(profileFile, JSON.stringify(own.profile));
        const explain = (error: unknown): never => {
          throw error instanceof NothingToSweep ? withGuestEnding(error, first) : error;
        };
        if (!this.plan) this.setPlan(await planSweep(exact, survey, own, control).catch(explain));
      }
    }
    const replayed = { ...exact, load: { ...exact.load, stdin: this.stdin } };
    const reference = await repeatRow({ ...replayed, pick: REFERENCE.pick }, control.repeats, control.signal);
    this.addReference(exact, reference);
    if (reference.report.outcome !== "exited") return;

    for (const { choice, sync } of this.plan!) {
      const factor = sync === EXACT_SYNC ? runaway.factor : runaway.otherSyncFactor;
      const { timeoutSeconds = factor * reference.report.hostSeconds + runaway.extraSeconds } = exact.limits;
      const setup = { ...onTarget(replayed, settings, sync), limits: { ...exact.limits, timeoutSeconds } };
      this.add(setup, choice, await this.measureChoice(setup, choice, reference, own));
    }
  }

  private async measureChoice(
    setup: SweepSetup,
    choice: Choice,
    reference: Measurement,
    own?: OwnProfile,
  ): Promise<Figures> {
    try {
      const pick = own ? replaceOwnProfile(choice.pick, own.mode) : choice.pick;
      const run = await repeatRow({ ...setup, pick }, this.control.repeats, this.control.signal);
      if (choice.native.length <= 1) this.warnings.push(...run.warnings);
      // The profile's file is gone when the report is read.
      for (const each of run.report.functions) if (each.timing === own?.mode) each.timing = OWN_PROFILE;
      return measuredRow(choice, run, reference, own?.profile);
    } catch (error) {
      if (error instanceof RowFailure) return failedRow(choice, error.message);
      throw error;
    }
  }

  private addReference(setup: SweepSetup, run: Measurement): void {
    this.references.push({ settings: setup.load.platformSettings ?? {}, run });
    this.warnings.push(...run.warnings);
    this.add(setup, REFERENCE, measuredRow(REFERENCE, run, run));
  }

  private add(setup: SweepSetup, { pick }: Choice, figures: Figures): void {
    const { sync = EXACT_SYNC, platformSettings: settings } = setup.load;
    const target = { sync, platform: platformName(setup.load), settings };
    this.rows.push({ ...figures, ...target, command: commandLine({ ...setup, pick }), conditions: this.conditions });
  }
}

/** The guest's output is not shown, so its complaint about an argument would be lost. */
function withGuestEnding(error: Error, { report: { exitCode }, lastLine }: Measurement): Error {
  if (exitCode === 0) return error;
  const complaint = lastLine ? `, and its last line was "${lastLine}"` : "";
  return new InputError(`there is nothing to sweep: the guest exited with status ${exitCode}${complaint}`);
}
