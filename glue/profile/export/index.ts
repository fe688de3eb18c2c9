import { printable } from "../../../iss/elf/printable.js";
import { InputError } from "../../../iss/errors.js";
import type { Profile } from "../../api.js";
import { renderCallgrind } from "./callgrind.js";
import { renderSpeedscope } from "./speedscope.js";

/** The text of a file for speedscope, or for KCachegrind and `callgrind_annotate`. */
export function exportProfile(profile: Profile, format: "speedscope" | "callgrind"): string {
  if (format !== "speedscope" && format !== "callgrind") {
    throw new InputError(`the format "${printable(String(format))}" is neither speedscope nor callgrind`);
  }
  if (profile?.kind !== "profile") throw new InputError(`only a profile can be written for ${format}`);
  requireDetails(profile);
  return format === "speedscope" ? renderSpeedscope(profile) : renderCallgrind(profile);
}

/** A profile with only its functions serves `--timing`, but would look like an empty run here. */
export function requireDetails({ cycles, functions, paths, code }: Profile): void {
  if (!paths || !code || (cycles > 0 && (paths.length === 0 || code.length === 0))) {
    throw new InputError("the profile has no call tree or no instructions; make it again with `tandem profile`");
  }
  const sums = {
    functions: functions.reduce((sum, each) => sum + each.selfCycles, 0),
    paths: paths.reduce((sum, each) => sum + each.selfCycles, 0),
    code: code.reduce((sum, each) => sum + each.cycles, 0),
  };
  for (const [key, sum] of Object.entries(sums)) {
    if (sum !== cycles) throw new InputError(`the profile is damaged: it has ${cycles} cycles, but ${sum} in "${key}"`);
  }
}
