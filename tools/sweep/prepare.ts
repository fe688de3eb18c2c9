/** All that comes before the timed runs of a sweep. */
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../../glue/inspect.js";
import { identify } from "./identity.js";
import { checkPlan, chooseMode, NothingToSweep, type OwnProfile, type PlanOptions, planSweep } from "./plan.js";
import type { Pool } from "./pool.js";
import { isReference } from "./report.js";
import { type Measurement, runRow } from "./run-row.js";
import { type Choice, EXACT_SYNC, REFERENCE, type SweepSetup } from "./setup.js";
import { type Shard, shareOf } from "./shards.js";
import { checkTargets, listTargets, onTarget, type TargetOptions, type Targets } from "./targets.js";
import { type Survey, surveyVariants } from "./variants.js";

export interface SweepOptions extends PlanOptions, TargetOptions {
  repeats: number;
  /** Those that the command line names, the guest's arguments included. */
  inputFiles: string[];
}

/** Either the one choice of a sweep that varies only its targets, or what there is to choose from. */
export type Checked = { targets: Targets } & ({ mode: Choice; survey?: never } | { mode?: never; survey: Survey });

export interface Plan {
  /** The rows of each variant. The first is the reference. */
  steps: { choice: Choice; sync: string }[];
  /** That of the variant on which it was made, if functions are chosen. */
  own?: OwnProfile;
}

/** Builds the equivalents, and refuses what can be refused without a run. */
export async function checkSweep(
  setup: SweepSetup,
  options: SweepOptions,
  pool: Pool,
  shard?: Shard,
): Promise<Checked> {
  const targets = listTargets(setup, options);
  const mode = targets.varied ? chooseMode(setup, options) : undefined;
  if (!mode) checkPlan(setup, options);
  const { variants } = targets;
  // Among many variants, a shard leaves the others' to them.
  const isOwn = shareOf(shard && variants.length >= shard.count ? shard : undefined, variants.length, 1);
  await checkTargets(
    setup,
    targets,
    variants.filter((_, at) => at === 0 || isOwn(at, 0)),
    pool,
  );
  if (mode) return { targets, mode };
  return { targets, survey: await surveyVariants(onTarget(setup, variants[0], EXACT_SYNC), pool) };
}

/**
 * Tries the variants in turn until the guest exits on one. These runs are not timed, so the first of them is the one
 * that waits for the real stdin. All others get what it read.
 */
export async function runFirst(
  setup: SweepSetup,
  { targets, survey }: Checked,
  pool: Pool,
): Promise<{ first?: Measurement; failures: Measurement[] }> {
  const failures: Measurement[] = [];
  for (const settings of targets.variants) {
    const stdin = failures.length === 0 ? "inherit" : failures[0].stdin;
    const exact = onTarget({ ...setup, load: { ...setup.load, stdin } }, settings, EXACT_SYNC);
    const run = await runUntimed(exact, survey !== undefined, pool);
    if (run.report.outcome === "exited") return { first: { ...run, stdin: (failures[0] ?? run).stdin }, failures };
    failures.push(run);
  }
  return { failures };
}

/** With `profile`, its result can go to `saveProfile`. */
export function runUntimed(exact: SweepSetup, profile: boolean, pool: Pool): Promise<Measurement> {
  return runRow({ ...exact, load: { ...exact.load, profile }, pick: {} }, pool);
}

export function saveProfile({ profile }: Measurement, file: string): OwnProfile {
  writeFileSync(file, JSON.stringify(profile));
  return { profile: profile!, mode: `profile:${file}` };
}

export async function planRows(
  exact: SweepSetup,
  { targets, mode, survey }: Checked,
  first: Measurement,
  profileFile: string,
  options: PlanOptions & { pool: Pool },
): Promise<Plan> {
  const own = survey && saveProfile(first, profileFile);
  const explain = (error: unknown): never => {
    throw error instanceof NothingToSweep ? withGuestEnding(error, first) : error;
  };
  const choices = mode ? [mode] : await planSweep(exact, survey, own!, options).catch(explain);
  const crossed = choices.flatMap((choice) => targets.syncs.map((sync) => ({ choice, sync })));
  const others = crossed.filter(({ choice, sync }) => !isReference({ ...choice, sync }));
  return { steps: [{ choice: REFERENCE, sync: EXACT_SYNC }, ...others], own };
}

/** The first run stands for the inputs that no option names: stdin, and the files that the guest finds by itself. */
export function identifySweep(setup: SweepSetup, options: SweepOptions, plan: Plan, first: Measurement): string {
  const { load, pick, limits } = setup;
  const { vary = [], repeats, inputFiles } = options;
  const written = new Set(first.files.map(([path]) => resolve(load.root ?? ".", path)));
  const values = [...Object.values(load.platformSettings ?? {}), ...vary.flatMap(([, all]) => all)];
  const files = [...inputFiles, ...values].filter((file) => !written.has(resolve(file)));
  const stdin = Buffer.from(first.stdin ?? []).toString("base64");
  const behaviour = [first.report.cycles, first.streamHashes, first.files, stdin];
  return identify([load, pick, limits, vary, repeats, plan.steps, behaviour], files, pick.cflags);
}

/** The guest's output is not shown, so its complaint about an argument would be lost. */
function withGuestEnding(error: Error, { report: { exitCode }, lastLine }: Measurement): Error {
  if (exitCode === 0) return error;
  const complaint = lastLine ? `, and its last line was "${lastLine}"` : "";
  return new InputError(`there is nothing to sweep: the guest exited with status ${exitCode}${complaint}`);
}
