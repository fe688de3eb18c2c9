/** The engines and timings that a sweep compares. */
import { extname } from "node:path";
import type { PickOptions } from "../../glue/api.js";
import { InputError } from "../../glue/inspect.js";
import type { Pool } from "./pool.js";
import type { Build } from "./report.js";
import { tryPick } from "./run-row.js";
import { isGeneral, replaceOwnProfile, type SweepSetup } from "./setup.js";

export interface Survey {
  /** Each is one engine with one general timing, which is its first entry. */
  variants: PickOptions[];
  /** The picked functions that have an equivalent. */
  implemented: string[];
  builds: Build[];
}

/** Builds each kind of equivalent, so that bad input is found before anything has run, and no row pays for it. */
export async function surveyVariants(setup: SweepSetup, pool: Pool): Promise<Survey> {
  const { native, impl = [], cflags, verify, timing = [] } = setup.pick;
  if (typeof native === "string") {
    throw new InputError("a sweep takes functions, as in --native dct,quantize; without --native it takes the hottest");
  }
  const general = [...new Set(timing.filter(isGeneral))];
  const specific = timing.filter((entry) => !isGeneral(entry));
  const withTimings = (pick: PickOptions, modes: string[]): PickOptions[] =>
    modes.map((mode) => ({ ...pick, timing: [mode, ...specific] }));
  if (impl.length === 0) {
    const variants = withTimings({ cflags, verify }, general.length > 0 ? general : ["counted"]);
    await check(setup, variants, pool);
    return { variants, implemented: [], builds: [] };
  }

  const kinds = [...new Set(impl.map(kindOf))].map((kind) => impl.filter((file) => kindOf(file) === kind));
  const engineOf = (files: readonly string[]): PickOptions => ({
    impl: files,
    cflags: files.some(isC) || !impl.some(isC) ? cflags : undefined,
    verify,
  });
  const built = await pool.map(kinds, (files) => tryPick(setup, { ...engineOf(files), native, verify: false }, pool));
  const builds = built.map(({ compileSeconds }, at) => ({ files: kinds[at], seconds: compileSeconds }));
  const implemented = built.flatMap(({ picked }) =>
    picked.flatMap(({ name, engine }) => (engine === "translated" ? [] : name)),
  );
  // Kinds that do not compete for any function can also work together.
  const complementary = kinds.length > 1 && new Set(implemented).size === implemented.length;
  // The translated rows are the counted ones.
  const estimates = general.length > 1 ? general.filter((mode) => mode !== "counted") : general;
  const variants = [...kinds, ...(complementary ? [impl] : [])].flatMap((files) =>
    withTimings(engineOf(files), estimates.length > 0 ? estimates : ["fitted"]),
  );
  await check(setup, variants, pool);
  return { variants: [{ timing: ["counted"] }, ...variants], implemented: [...new Set(implemented)], builds };
}

/** Without a list, what depends on the functions is checked after the profile run. */
async function check(setup: SweepSetup, variants: PickOptions[], pool: Pool): Promise<void> {
  const { native } = setup.pick;
  await pool.map(variants, (variant) => {
    const pick = native ? { ...variant, native } : { timing: variant.timing!.slice(0, 1) };
    return tryPick(setup, replaceOwnProfile(pick, "first-call"), pool);
  });
}

function kindOf(file: string): string {
  return isC(file) ? ".c" : extname(file);
}

function isC(file: string): boolean {
  return /\.[ch]$/.test(file);
}
