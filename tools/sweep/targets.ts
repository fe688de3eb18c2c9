/** The platform variants and synchronisation modes that a sweep runs on. */
import { InputError } from "../../glue/inspect.js";
import { formatCount } from "../output/format.js";
import type { Pool } from "./pool.js";
import { tryPick } from "./run-row.js";
import { EXACT_SYNC, listSettings, type Settings, type SweepSetup } from "./setup.js";

const MAX_VARIANTS = 1000;

export type Variation = [key: string, values: string[]];

export interface TargetOptions {
  syncs?: string[];
  vary?: Variation[];
}

export interface Targets {
  /** Each has its own reference. They include the settings that do not vary. */
  variants: Settings[];
  syncs: string[];
  /** Whether there is something to compare even without a choice of functions. */
  varied: boolean;
}

export function listTargets({ load }: SweepSetup, { syncs = [EXACT_SYNC], vary = [] }: TargetOptions): Targets {
  if (vary.length > 0 && load.platform === undefined) throw new InputError("--vary needs --platform");
  const variants = combine(load.platformSettings ?? {}, vary);
  return { variants, syncs: [...new Set(syncs)], varied: vary.length > 0 || syncs.some((sync) => sync !== EXACT_SYNC) };
}

/** Every combination of the values, each over the fixed settings. The last key changes fastest. */
export function combine(fixed: Settings, vary: Variation[]): Settings[] {
  const values = new Map<string, Set<string>>();
  for (const [key, more] of vary) values.set(key, new Set([...(values.get(key) ?? []), ...more]));
  const count = [...values.values()].reduce((product, { size }) => product * size, 1);
  if (count > MAX_VARIANTS) {
    throw new InputError(`--vary gives ${formatCount(count)} variants; a sweep takes at most ${MAX_VARIANTS}`);
  }
  let variants = [fixed];
  for (const [key, each] of values) {
    variants = variants.flatMap((settings) => [...each].map((value) => ({ ...settings, [key]: value })));
  }
  return variants;
}

export function onTarget(setup: SweepSetup, settings: Settings, sync: string): SweepSetup {
  const platformSettings = setup.load.platform === undefined ? undefined : settings;
  return { ...setup, load: { ...setup.load, platformSettings, sync } };
}

/** Loads each of these variants and each mode once, so that a slip in the last is found before anything has run. */
export async function checkTargets(
  setup: SweepSetup,
  targets: Targets,
  variants: Settings[],
  pool: Pool,
): Promise<void> {
  const { syncs, varied } = targets;
  if (!varied) return;
  await pool.map([...(variants.length > syncs.length ? variants : syncs).keys()], async (at) => {
    const settings = variants[at] ?? variants[0];
    try {
      await tryPick(onTarget(setup, settings, syncs[at] ?? syncs[0]), { native: "none" }, pool);
    } catch (error) {
      if (!(error instanceof InputError) || targets.variants.length === 1) throw error;
      throw new InputError(`with ${listSettings(settings).join(", ")}: ${error.message}`);
    }
  });
}
