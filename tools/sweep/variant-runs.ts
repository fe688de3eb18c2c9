/** The timed runs on one variant of the platform. Its rows need not wait for its reference. */
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { commandLine } from "./command-line.js";
import type { OwnProfile } from "./plan.js";
import { type Deadline, type Pool, RowFailure } from "./pool.js";
import { type Plan, runUntimed, saveProfile } from "./prepare.js";
import { type Conditions, failedRow, type KeptRun, keepRun, measuredRow, type SweepRow } from "./report.js";
import { repeatRow } from "./run-row.js";
import { EXACT_SYNC, platformName, replaceOwnProfile, type SweepSetup } from "./setup.js";

/**
 * Without `--timeout`, a row has run away when it takes this much longer than the reference. Lockstep and short
 * quanta are slow by design.
 */
const runaway = { factor: 10, otherSyncFactor: 1000, extraSeconds: 10 };

/** A finished row, as the journal keeps it. */
export interface Entry extends Pick<SweepRow, "spanMs" | "contended"> {
  variant: number;
  /** An index into the plan's steps, so 0 for a reference. */
  step: number;
  conditions: Conditions;
  /** The run, or why there is none. */
  result: KeptRun | string;
}

function hasExited(entry: Entry | undefined): entry is Entry & { result: KeptRun } {
  return typeof entry?.result === "object" && entry.result.report.outcome === "exited";
}

export class VariantRuns {
  /** By step. There is a reference for each host that has had a turn. */
  private readonly rows = new Map<number, Entry>();
  private readonly references = new Map<string, Entry>();
  private readonly referenceHere: Promise<Entry>;
  private announce!: (reference: Entry) => void;
  private own: Promise<OwnProfile | undefined> | undefined;

  constructor(
    /** With exact sync, and the stdin to replay. */
    private readonly exact: SweepSetup,
    private readonly plan: Plan,
    private readonly host: string,
    private readonly profile: { file: string; known?: OwnProfile },
  ) {
    this.referenceHere = new Promise((resolve) => (this.announce = resolve));
    if (profile.known || !plan.own) this.own = Promise.resolve(profile.known);
  }

  add(entry: Entry): void {
    if (entry.step > 0) return void this.rows.set(entry.step, entry);
    this.references.set(entry.conditions.host, entry);
    if (entry.conditions.host === this.host) this.announce(entry);
  }

  /** Which of these steps are still to be run here, with the reference first if they need it. */
  listPending(steps: number[]): number[] {
    if (this.hasFailed) return [];
    const pending = steps.filter((step) => step > 0 && !this.rows.has(step));
    const needsReference =
      pending.length > 0 ? !this.references.has(this.host) : steps.length > 0 && this.references.size === 0;
    return needsReference ? [0, ...pending] : pending;
  }

  /** Then there is nothing to compare its rows with. */
  get hasFailed(): boolean {
    return this.references.has(this.host) && !hasExited(this.references.get(this.host));
  }

  /** Taken once, when it is first asked for. If that fails, so will the reference. */
  takeProfile(pool: Pool): Promise<OwnProfile | undefined> {
    return (this.own ??= runUntimed(this.exact, true, pool).then(
      (run) => saveProfile(run, this.profile.file),
      (error: unknown) => (error instanceof RowFailure ? undefined : Promise.reject(error)),
    ));
  }

  dropProfile(): void {
    this.own = undefined;
    rmSync(this.profile.file, { force: true });
  }

  async measure(step: number, repeats: number, pool: Pool): Promise<Entry["result"]> {
    const { choice, sync } = this.plan.steps[step];
    const own = step > 0 ? await this.takeProfile(pool) : undefined;
    const setup = { ...this.setupOf(step), pick: own ? replaceOwnProfile(choice.pick, own.mode) : choice.pick };
    const isWatched = step > 0 && setup.limits.timeoutSeconds === undefined;
    const deadline = isWatched ? this.referenceHere.then((reference) => deadlineOf(reference, sync, pool)) : undefined;
    try {
      const run = await repeatRow(setup, repeats, pool, deadline);
      // Larger rows would only repeat the warnings of the rows of one function.
      return keepRun(choice.native.length <= 1 ? run : { ...run, warnings: [] }, own);
    } catch (error) {
      if (error instanceof RowFailure) return error.message;
      throw error;
    }
  }

  /** Each row is compared with the reference of its own host. Without one, it is left out. */
  listEntries(): { entry: Entry; reference: Entry }[] {
    return [...this.references.values(), ...this.rows.values()]
      .sort((a, b) => a.step - b.step)
      .flatMap((entry) => {
        const reference = this.references.get(entry.conditions.host);
        return reference && (entry === reference || hasExited(reference)) ? { entry, reference } : [];
      });
  }

  rowOf({ entry, reference }: { entry: Entry; reference: Entry }): SweepRow {
    const { variant, step, result, spanMs } = entry;
    const { choice, sync } = this.plan.steps[step];
    const setup = this.setupOf(step);
    return {
      ...(typeof result === "string"
        ? failedRow(choice, result)
        : measuredRow(choice, result, reference.result as KeptRun)),
      ...{ sync, platform: platformName(setup.load), settings: setup.load.platformSettings },
      command: commandLine({ ...setup, pick: choice.pick }),
      conditions: reference.conditions,
      number: variant * this.plan.steps.length + step + 1,
      spanMs,
      contended: entry.contended || reference.contended,
    };
  }

  private setupOf(step: number): SweepSetup {
    return { ...this.exact, load: { ...this.exact.load, sync: this.plan.steps[step].sync } };
  }
}

function deadlineOf(reference: Entry, sync: string, { jobs }: Pool): Deadline {
  const factor = sync === EXACT_SYNC ? runaway.factor : runaway.otherSyncFactor;
  const seconds = hasExited(reference) ? factor * reference.result.report.hostSeconds + runaway.extraSeconds : 0;
  // With more jobs than cores, a row may get less of one than its reference did.
  return { seconds: seconds * Math.max(1, jobs / availableParallelism()), problem: "reached the time limit" };
}
