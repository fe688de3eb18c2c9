import type { LoadOptions, PickOptions, RunOptions } from "../../glue/api.js";

/** Plain data, so that it can go to another thread. */
export interface SweepSetup {
  image: string;
  load: LoadOptions;
  pick: PickOptions;
  limits: Pick<RunOptions, "maxCycles" | "timeoutSeconds">;
}

export type Settings = Record<string, string>;

/** That of every reference. */
export const EXACT_SYNC = "exact";

/** What one row runs. */
export interface Choice {
  /** Each name stands for a function and its clones, unless it is the mode `auto` or `all`. */
  native: string[];
  /** Several are joined by `+`, as are timings. */
  engine: string;
  timing: string;
  /** Its timings may hold `OWN_PROFILE`. */
  pick: PickOptions;
}

export const REFERENCE: Choice = { native: [], engine: "interpreter", timing: "counted", pick: { native: "none" } };

/** The timing that stands for `profile:` with the profile that the sweep itself takes. */
export const OWN_PROFILE = "profile";

const GENERAL_TIMING = /^(?:counted|first-call|fitted|profile|(?:fixed|profile|fitted):.*)$/s;

/** Whether a `--timing` entry names no function. */
export function isGeneral(entry: string): boolean {
  return GENERAL_TIMING.test(entry.trim());
}

export function usesOwnProfile(entry: string): boolean {
  return isGeneral(entry) ? entry.trim() === OWN_PROFILE : /=profile\s*$/.test(entry);
}

/** The options with `mode` in the place of `OWN_PROFILE`. */
export function replaceOwnProfile(pick: PickOptions, mode: string): PickOptions {
  const replace = (entry: string): string => entry.trimEnd().slice(0, -OWN_PROFILE.length) + mode;
  return { ...pick, timing: pick.timing?.map((entry) => (usesOwnProfile(entry) ? replace(entry) : entry)) };
}

/** The command line gives no platform as an object. */
export function platformName({ platform }: LoadOptions): string | undefined {
  return typeof platform === "string" ? platform : undefined;
}

/** As `--set` takes them. */
export function listSettings(settings: Settings = {}): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}=${value}`);
}
