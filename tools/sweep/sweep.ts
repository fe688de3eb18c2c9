import { rmSync } from "node:fs";
import { join } from "node:path";
import { presentConditions } from "./conditions.js";
import type { Execution } from "./execution.js";
import { Pool } from "./pool.js";
import { checkSweep, identifySweep, type Plan, planRows, runFirst, type SweepOptions } from "./prepare.js";
import { type Build, type Conditions, type KeptRun, keepRun, type SweepReport } from "./report.js";
import { makeScratchFolder } from "./run-row.js";
import { EXACT_SYNC, listSettings, REFERENCE, type Settings, type SweepSetup } from "./setup.js";
import { describeShard, shareOf } from "./shards.js";
import { onTarget } from "./targets.js";
import { type Entry, VariantRuns } from "./variant-runs.js";

export type Stage = "building" | "profiling" | { finishedRows: number; plannedRows: number };

export interface SweepControl extends SweepOptions, Execution {
  onProgress(stage: Stage): void;
}

export interface SweepResult {
  report: SweepReport;
  plannedRows?: number;
  /** One for each variant of the platform. */
  references: { settings: Settings; run: KeptRun }[];
  warnings: string[];
}

/** For each variant of the platform, takes a profile and runs the reference and, if its guest exits, the rows. */
export async function sweep(setup: SweepSetup, control: SweepControl): Promise<SweepResult> {
  const folder = makeScratchFolder();
  const running = new Sweep(setup, control, folder);
  const ticker = setInterval(() => control.onProgress(running.stage()), 100);
  try {
    await running.measure();
  } catch (error) {
    if (error !== control.signal.reason) throw error;
  } finally {
    clearInterval(ticker);
    rmSync(folder, { recursive: true, force: true });
  }
  return running.result();
}

interface Variant {
  index: number;
  settings: Settings;
  runs: VariantRuns;
  /** The steps that fall to this shard. */
  share: number[];
}

class Sweep {
  private readonly pool: Pool;
  private readonly conditions: Conditions;
  private builds: Build[] | undefined;
  private subject: Pick<SweepReport, "image" | "cpu" | "sweepId" | "shards"> = {};
  private variants: Variant[] = [];
  private plannedRows: number | undefined;
  private finishedRows = 0;

  constructor(
    private readonly setup: SweepSetup,
    private readonly control: SweepControl,
    private readonly folder: string,
  ) {
    this.pool = new Pool(control.jobs ?? 1, control.signal);
    this.conditions = presentConditions(control.repeats);
  }

  stage(): Stage {
    const { finishedRows, plannedRows } = this;
    if (plannedRows) return { finishedRows, plannedRows };
    return this.builds ? "profiling" : "building";
  }

  async measure(): Promise<void> {
    const { setup, control, pool, conditions } = this;
    const checked = await checkSweep(setup, control, pool, control.shard);
    const { variants } = checked.targets;
    this.builds = checked.survey?.builds ?? [];
    const { first, failures } = await runFirst(setup, checked, pool);
    const { image, cpu } = (first ?? failures[0]).report;
    this.subject = { image, cpu };
    // Running them again as references would only wait for the same limit twice.
    const addFailures = (): void =>
      failures.forEach((run, variant) => {
        const { runs, share } = this.variants[variant];
        if (share.length > 0) runs.add({ variant, step: 0, conditions, result: keepRun(run) });
      });
    if (!first) {
      this.setUp(variants, { steps: [{ choice: REFERENCE, sync: EXACT_SYNC }] });
      return addFailures();
    }
    const exact = onTarget(setup, variants[failures.length], EXACT_SYNC);
    const plan = await planRows(exact, checked, first, profileFile(this.folder, failures.length), { ...control, pool });
    const sweepId = identifySweep(setup, control, plan, first);
    const rowNames = [variants.map((settings) => listSettings(settings).join(", ")), plan.steps.map(nameStep)];
    this.subject = { ...this.subject, sweepId, shards: describeShard(control.shard, rowNames) };
    this.setUp(variants, plan, failures.length, first.stdin);
    const saved = control.journal?.open<Entry>(sweepId, control.shard) ?? [];
    for (const entry of saved) this.variants[entry.variant].runs.add(entry);
    addFailures();
    await this.measurePending(saved.length > 0);
  }

  private setUp(variants: Settings[], plan: Plan, plannedOn?: number, stdin?: Uint8Array): void {
    const { setup, control, conditions } = this;
    const others = [...plan.steps.keys()].slice(1);
    const isOwn = shareOf(control.shard, variants.length, Math.max(others.length, 1));
    this.variants = variants.map((settings, index) => {
      const exact = onTarget({ ...setup, load: { ...setup.load, stdin } }, settings, EXACT_SYNC);
      const profile = { file: profileFile(this.folder, index), known: index === plannedOn ? plan.own : undefined };
      const own = others.filter((step) => isOwn(index, step - 1));
      const share = own.length > 0 || isOwn(index, 0) ? [0, ...own] : [];
      return { index, settings, runs: new VariantRuns(exact, plan, conditions.host, profile), share };
    });
  }

  private async measurePending(isResumed: boolean): Promise<void> {
    const { control, pool, conditions } = this;
    this.plannedRows = this.variants.reduce((sum, { share }) => sum + share.length, 0);
    const work = this.variants.flatMap((variant) => {
      const pending = new Set(variant.runs.listPending(variant.share));
      // The profile is taken beside the reference, so that the rows find it ready.
      const steps = [...pending].some((step) => step > 0) ? (["profile", ...pending] as const) : [...pending];
      return steps.map((step) => ({ variant, step, pending }));
    });
    const pendingRows = work.filter(({ step }) => step !== "profile").length;
    this.finishedRows = this.plannedRows - pendingRows;
    if (isResumed) control.onResume?.(this.finishedRows, this.plannedRows);
    const contended = (pool.jobs > 1 && pendingRows > 1) || undefined;
    await pool.map(work, async ({ variant: { index, runs }, step, pending }) => {
      if (step === "profile") return void (await runs.takeProfile(pool));
      const startMs = Date.now();
      const result = runs.hasFailed ? undefined : await runs.measure(step, control.repeats, pool);
      if (result !== undefined && !runs.hasFailed) {
        const entry: Entry = { variant: index, step, conditions, spanMs: [startMs, Date.now()], contended, result };
        control.journal?.add(entry);
        runs.add(entry);
      }
      this.finishedRows++;
      pending.delete(step);
      if (pending.size === 0) runs.dropProfile();
    });
  }

  result(): SweepResult {
    const { builds = [], plannedRows, variants, control } = this;
    const found = variants.flatMap((variant) => variant.runs.listEntries().map((pair) => ({ ...variant, ...pair })));
    const rows = found.map((each) => each.runs.rowOf(each));
    const runs = found.flatMap(({ settings, entry: { step, result } }) =>
      typeof result === "string" ? [] : { settings, step, run: result },
    );
    const complete = new Set(rows.map(({ number }) => number)).size === plannedRows;
    const { shards = describeShard(control.shard, [[]]), ...subject } = this.subject;
    const args = this.setup.load.args ?? [];
    return {
      report: { format: 1, kind: "sweep", ...subject, args, shards, complete, builds, rows },
      plannedRows,
      references: runs.filter(({ step }) => step === 0),
      warnings: [...new Set(runs.flatMap(({ run }) => run.warnings))],
    };
  }
}

function profileFile(folder: string, variant: number): string {
  return join(folder, `profile-${variant}.json`);
}

function nameStep({ choice: { native, engine, timing }, sync }: Plan["steps"][number]): string {
  return `${native.join() || "none"} (${[engine, timing, ...(sync === EXACT_SYNC ? [] : [sync])].join(", ")})`;
}
