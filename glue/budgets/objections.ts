/** What can make two runs' cycles say nothing about the two builds. */
import { baseName } from "../../iss/elf/names.js";
import type { Outcome } from "../api.js";
import type { Comparison, CompareOptions } from "../budget-api.js";
import type { Measurement } from "./measurement.js";

type Objections = Pick<Comparison, "failures" | "warnings">;

const EARLY_ENDINGS: Record<Exclude<Outcome, "exited">, string> = {
  fault: "a fault",
  "cycle-limit": "the cycle limit",
  timeout: "the time limit",
  interrupted: "an interruption",
};

export function objectionsTo(baseline: Measurement, current: Measurement, options: CompareOptions): Objections {
  const { failures, warnings } = checkEndings(baseline, current);
  for (const [subject, before] of Object.entries(baseline.setup)) {
    const now = current.setup[subject];
    if (before === undefined || now === undefined || before === now) continue;
    const difference = `the runs differ in their ${subject}: ${before} in the baseline, ${now} now`;
    (options.allowMismatch ? warnings : failures).push(difference);
  }
  const [nameBefore, nameNow] = [baseline, current].map(({ image }) => baseName(image.name));
  if (nameBefore !== nameNow) {
    const names = `${nameBefore} and ${nameNow}`;
    warnings.push(`the images are named ${names}, and start-up code that reads its name takes cycles for each letter`);
  }
  for (const [role, { isEstimated, tree }] of rolesOf(baseline, current)) {
    if (isEstimated) warnings.push(`the cycles of ${role} are estimated, so a change may be the estimate's error`);
    if (tree?.pathsTruncated && !options.self)
      warnings.push(`the call tree of ${role} was full, so totals are too low`);
  }
  return { failures, warnings };
}

function checkEndings(baseline: Measurement, current: Measurement): Objections {
  const failures = rolesOf(baseline, current).flatMap(([role, { ending }]) =>
    ending && ending.outcome !== "exited" ? `${role} was cut short by ${EARLY_ENDINGS[ending.outcome]}` : [],
  );
  const warnings = baseline.ending ? [] : ["the baseline does not say how it ended; status 0 is assumed"];
  if (!current.ending) failures.push("the current run does not say how it ended");
  if (!current.ending || failures.length > 0) return { failures, warnings };

  const [before, now] = [baseline.ending?.exitCode ?? 0, current.ending.exitCode];
  if (before !== now) failures.push(`the current run exited with status ${now}, and the baseline with ${before}`);
  else if (now !== 0) warnings.push(`both runs exited with status ${now}`);
  return { failures, warnings };
}

function rolesOf(baseline: Measurement, current: Measurement): [role: string, Measurement][] {
  return [
    ["the baseline", baseline],
    ["the current run", current],
  ];
}
