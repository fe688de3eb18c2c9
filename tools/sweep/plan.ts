/** Choosing the rows of a sweep. */
import type { PickOptions, Profile } from "../../glue/api.js";
import { type Family, InputError, listFamilies, listFunctions } from "../../glue/inspect.js";
import { byTotalCycles, chooseHottest } from "./hottest.js";
import type { Pool } from "./pool.js";
import type { Picked } from "./row-thread.js";
import { tryPick } from "./run-row.js";
import { type Choice, OWN_PROFILE, REFERENCE, replaceOwnProfile, type SweepSetup, usesOwnProfile } from "./setup.js";
import { chooseSubsets, type Subsets } from "./subsets.js";
import type { Survey } from "./variants.js";

export const DEFAULT_TOP = 5;

export interface PlanOptions {
  subsets: Subsets;
  /** Without a list: how many functions to take. */
  top?: number;
}

/** The sweep's own profile, and the timing that reads it from its file. */
export interface OwnProfile {
  profile: Profile;
  mode: string;
}

/** The cause is often that the guest gave up early. */
export class NothingToSweep extends InputError {}

/** The one choice of a sweep that varies only its targets. */
export function chooseMode({ pick }: SweepSetup, { top, subsets }: PlanOptions): Choice | undefined {
  const { native = "auto", impl, timing, cflags, verify } = pick;
  if (typeof native !== "string" || impl || timing || cflags || verify || top || subsets === "all") return undefined;
  return native === "none"
    ? REFERENCE
    : { native: [native], engine: "translated", timing: "counted", pick: { native } };
}

/** What can be refused before the profile is known. */
export function checkPlan({ image, pick: { native } }: SweepSetup, { subsets, top }: PlanOptions): void {
  if (native && top) throw new InputError("--top chooses the functions, so it cannot be combined with --native");
  if (Array.isArray(native)) chooseSubsets(listFamilies(image, native), subsets);
  if (!native && listFunctions(image).length === 0) {
    throw new InputError(`${image} is stripped, so give the functions' addresses, as in --native 0x8124,0x8200`);
  }
}

/** The rows after the reference: each subset of the functions with each variant, less those that are the same. */
export async function planSweep(
  setup: SweepSetup,
  survey: Survey,
  own: OwnProfile,
  options: PlanOptions & { pool: Pool },
): Promise<Choice[]> {
  const families = await chooseFamilies(setup, survey, own.profile, options.top);
  const { pool } = options;
  const resolved = await pool.map(survey.variants, (variant) => resolveVariant(setup, variant, families, own, pool));

  const choices = new Map<string, Choice>();
  for (const subset of chooseSubsets(families, options.subsets)) {
    const members = new Set(subset.flatMap((family) => family.members));
    for (const { variant, picked } of resolved) {
      const functions = picked.filter(({ name }) => members.has(name));
      const key = JSON.stringify(functions);
      if (!choices.has(key)) choices.set(key, choiceOf(subset, functions, variant));
    }
  }
  return [...choices.values()];
}

async function chooseFamilies(setup: SweepSetup, survey: Survey, profile: Profile, top?: number): Promise<Family[]> {
  const { image, pick } = setup;
  if (Array.isArray(pick.native)) return listFamilies(image, pick.native);
  if (pick.impl) {
    const ranks = byTotalCycles(profile).flatMap(({ name }) => (survey.implemented.includes(name) ? name : []));
    if (ranks.length > 0) return listFamilies(image, ranks.slice(0, top));
    throw new NothingToSweep("no function that has an equivalent was called");
  }
  const hottest = await chooseHottest(image, profile, top ?? DEFAULT_TOP);
  if (hottest.length > 0) return listFamilies(image, hottest);
  throw new NothingToSweep("the profile shows no function besides main and start-up code; name some with --native");
}

/** Asks the library for the engine and the timing of each function. */
async function resolveVariant(
  setup: SweepSetup,
  asked: PickOptions,
  families: Family[],
  own: OwnProfile,
  pool: Pool,
): Promise<{ variant: PickOptions; picked: Picked[] }> {
  const [general, ...specific] = asked.timing!;
  const called = new Set(byTotalCycles(own.profile).map(({ name }) => name));
  // The profile has no price for a function that was not called, and the row needs none.
  const unpriced = families.filter(({ name, members }) => members.includes(name) && !called.has(name));
  const fallbacks = usesOwnProfile(general) ? unpriced.map(({ name }) => `${name}=first-call`) : [];
  const variant = { ...asked, timing: [general, ...fallbacks, ...specific] };
  const native = families.map(({ name }) => name);
  const { picked } = await tryPick(setup, replaceOwnProfile({ ...variant, native }, own.mode), pool);
  return {
    variant,
    picked: picked.map((each) => (each.timing === own.mode ? { ...each, timing: OWN_PROFILE } : each)),
  };
}

function choiceOf(subset: Family[], functions: Picked[], variant: PickOptions): Choice {
  const native = subset.map(({ name }) => name);
  // Clones are always translated, which says nothing about the choice.
  const heads = subset.flatMap(({ name, members }) => (members.includes(name) ? name : members));
  const [shown, clones] = [true, false].map((isHead) =>
    functions.filter(({ name }) => heads.includes(name) === isHead),
  );
  const joined = (key: "engine" | "timing"): string => [...new Set(shown.map((each) => each[key]))].sort().join("+");
  // An entry for a function also covers its clones, so theirs come later.
  const timing =
    variant.timing!.length === 1
      ? variant.timing
      : [...shown, ...clones].map(({ name, timing }) => `${name}=${timing}`);
  const translated = functions.every(({ engine }) => engine === "translated");
  const pick = { ...(!translated && variant), native, timing };
  return { native, engine: joined("engine"), timing: joined("timing"), pick };
}
