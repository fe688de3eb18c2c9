/** What a run's report and warnings say of the picked functions. */
import type { FunctionReport, RunReport } from "../api.js";
import type { CallTracker } from "./call-tracker.js";
import type { TrackedFunction } from "./tracked.js";
import { originOf } from "./clones.js";
import { FittedEstimator } from "./fitted/fitted-estimator.js";

const MAX_NAMES = 8;

export function reportPicks(
  picked: readonly TrackedFunction[],
  tracker: CallTracker,
  totalCycles: number,
): Pick<RunReport, "functions" | "expectedErrorPercent"> {
  const percent = (part: number, whole: number): number => (whole === 0 ? 0 : (100 * part) / whole);
  const errorsCycles: number[] = [];
  const functions = [...tracker.totals(picked)].map(([{ symbol, native, calls }, cycles]): FunctionReport => {
    const { engine, estimator } = native!;
    const report = { name: symbol.name, engine, timing: estimator.mode, calls, cycles };
    if (!(estimator instanceof FittedEstimator)) return report;
    const { sampledCalls, errorCycles } = estimator;
    errorsCycles.push(errorCycles);
    return { ...report, sampledCalls, expectedErrorPercent: percent(errorCycles, cycles) };
  });
  const known = functions.every((each) => each.timing === "counted" || each.calls === 0 || "sampledCalls" in each);
  if (!known || errorsCycles.length === 0) return { functions };
  return { functions, expectedErrorPercent: percent(Math.hypot(...errorsCycles), totalCycles) };
}

/** A function counts as called if one of its clones was, or an equivalent that calls it directly. */
export function warnOfUncalled(picked: readonly TrackedFunction[]): string | undefined {
  const called = new Set(
    picked
      .filter(({ calls }) => calls > 0)
      .flatMap(({ symbol, native }) => [symbol, ...(native!.equivalent?.spec.innerCallees ?? [])])
      .map(originOf),
  );
  const names = [...new Set(picked.flatMap(({ symbol }) => (called.has(originOf(symbol)) ? [] : symbol.name)))];
  if (names.length === 0) return undefined;
  const list =
    names.slice(0, MAX_NAMES).join(", ") + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "");
  return `${list} ${names.length === 1 ? "was" : "were"} picked but never called; callers may hold inlined copies`;
}
