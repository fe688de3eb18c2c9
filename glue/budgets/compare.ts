/** Sets a run against a baseline, as a whole and function by function. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { CompareOptions, Comparison, CycleChange, FunctionChange } from "../budget-api.js";
import { checkInteger, checkStrings } from "../options.js";
import { suggest } from "../typed-file/suggest.js";
import { type Family, pairFamilies, spansFiles, type Usage, usageOf } from "./families.js";
import { type Comparable, measurementOf } from "./measurement.js";
import { objectionsTo } from "./objections.js";
import { type Limit, parseThresholds, select, type Selection, type Threshold } from "./thresholds.js";

/** A family whose cycles both reports tell. */
type Pair = [before: Usage, now: Usage];
type Rule = Threshold & Selection;

const MAX_LISTED_NAMES = 8;

export function compareReports(before: Comparable, now: Comparable, options: CompareOptions): Comparison {
  const { self = false, floorCycles = 0, thresholds: entries = [] } = options;
  checkStrings("thresholds", entries);
  checkInteger("floorCycles", floorCycles, 0, Number.MAX_SAFE_INTEGER);
  const thresholds = (entries.length > 0 ? entries : ["0"]).flatMap(parseThresholds);
  const [baseline, current] = [measurementOf(before, now), measurementOf(now, before)];
  if (self && !(baseline.tree && current.tree)) {
    throw new InputError("a run's report has no self cycles; compare two profiles");
  }
  const { failures, warnings } = objectionsTo(baseline, current, options);

  const families = pairFamilies(baseline, current);
  const pairs = new Map<Family, Pair>();
  for (const family of families) {
    const usages = [usageOf(baseline, family.baseline, self), usageOf(current, family.current, self)] as const;
    if (usages[0] && usages[1] && usages.some(hasRun)) pairs.set(family, [usages[0], usages[1]]);
  }

  const rules = thresholds.flatMap((each) => (each.pattern ? { ...each, ...select(each.pattern, families) } : []));
  for (const { pattern, families: matched, isWildcard } of rules) {
    const compared = matched.flatMap((family) => pairs.get(family)?.[1] ?? []);
    if (compared.length === 0) throw refusalOf(pattern!, matched, [...pairs.keys()]);
    if (!compared.some(hasRun)) failures.push(`"${pattern}" no longer runs, so its threshold guards nothing`);
    if (!isWildcard && matched.some(spansFiles)) {
      warnings.push(`"${pattern}" guards the sum of all functions of that name: a report lacks their files`);
    }
    const skipped = matched.filter((family) => !pairs.has(family));
    if (skipped.length > 0) warnings.push(`"${pattern}" leaves out ${list(skipped)}: a run's report lacks the cycles`);
  }

  const runLimits = thresholds.flatMap(({ pattern, limit }) => (pattern ? [] : limit));
  const run = judge(baseline.cycles, current.cycles, runLimits);
  const rulesOf = narrowestRules(rules);
  const functions = [...pairs].map(([family, pair]) => changeOf(family, pair, rulesOf.get(family) ?? [], floorCycles));
  const sizeOf = (change: CycleChange): number => Math.abs(change.currentCycles - change.baselineCycles);
  functions.sort(
    (a, b) => Number(b.exceeded) - Number(a.exceeded) || sizeOf(b) - sizeOf(a) || b.currentCycles - a.currentCycles,
  );

  if (run.exceeded) failures.push("the whole run is past its threshold");
  const exceeded = functions.filter((each) => each.exceeded);
  if (exceeded.length > 0) {
    failures.push(`${list(exceeded)} ${exceeded.length === 1 ? "is past its" : "are past their"} threshold`);
  }
  return {
    format: 1,
    kind: "comparison",
    passed: failures.length === 0,
    baseline: baseline.image,
    current: current.image,
    measure: self ? "self" : "total",
    run,
    functions,
    failures: failures.map(printable),
    warnings: warnings.map(printable),
  };
}

function hasRun(usage: Usage | undefined): boolean {
  return usage !== undefined && usage.calls + usage.cycles > 0;
}

function refusalOf(pattern: string, matched: Family[], compared: Family[]): InputError {
  const names = compared.map(({ name }) => name);
  const cause =
    matched.length > 0
      ? "a run's report has a function's cycles only if it was picked and ran, and none of its clones; compare profiles"
      : `no function of that name ran in either (it may have been inlined); ${suggest(pattern, names)}`;
  return new InputError(printable(`the threshold for "${pattern}" matches nothing to compare: ${cause}`));
}

/** A name counts before a wildcard, and a wildcard before one that matches more. So their order does not matter. */
function narrowestRules(rules: Rule[]): Map<Family, Rule[]> {
  const breadthOf = ({ isWildcard, families }: Rule): number => (isWildcard ? families.length : 0);
  const rulesOf = new Map<Family, Rule[]>();
  for (const rule of rules.toSorted((a, b) => breadthOf(a) - breadthOf(b))) {
    for (const family of rule.families) {
      const own = rulesOf.get(family) ?? [];
      if (own.length === 0 || breadthOf(own[0]) === breadthOf(rule)) rulesOf.set(family, [...own, rule]);
    }
  }
  return rulesOf;
}

function changeOf({ name }: Family, [before, now]: Pair, rules: Rule[], floorCycles: number): FunctionChange {
  const limits = rules.flatMap(({ isWildcard, limit }) => (isWildcard && now.cycles < floorCycles ? [] : limit));
  return {
    name,
    ...(hasRun(before) !== hasRun(now) && { presence: hasRun(now) ? "new" : "gone" }),
    baselineCalls: before.calls,
    currentCalls: now.calls,
    ...judge(before.cycles, now.cycles, limits),
  };
}

function judge(baselineCycles: number, currentCycles: number, limits: Limit[]): CycleChange {
  const [strictest] = limits.toSorted((a, b) => a.allowedCycles(baselineCycles) - b.allowedCycles(baselineCycles));
  if (!strictest) return { baselineCycles, currentCycles, exceeded: false };
  const allowedCycles = strictest.allowedCycles(baselineCycles);
  const exceeded = currentCycles > allowedCycles;
  return { baselineCycles, currentCycles, threshold: strictest.text, allowedCycles, exceeded };
}

function list(functions: { name: string }[]): string {
  const names = functions.slice(0, MAX_LISTED_NAMES).map(({ name }) => name);
  return names.join(", ") + (functions.length > names.length ? ` and ${functions.length - names.length} more` : "");
}
