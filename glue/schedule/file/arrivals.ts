import type { Arrivals } from "../../../kernel/os/model.js";
import { listOf } from "../../platform/draft.js";
import type { KeyPath } from "../../typed-file/tree.js";
import { nsOf, type TaskSetDraft } from "./draft.js";
import { describeDuration, exponential } from "./durations.js";
import type { ArrivalsSpec } from "./spec.js";

export const ARRIVAL_KEYS = ["period", "minGap", "gap", "at", "offset"] as const;

/** Without any of the keys, there is one release at 0. */
export function describeArrivals(draft: TaskSetDraft, path: KeyPath, spec: ArrivalsSpec): Arrivals {
  draft.oneOf(path, spec, ["period", "gap", "at"]);
  draft.oneOf(path, spec, ["period", "minGap"]);
  const offsetNs = nsOf(spec.offset) ?? 0;
  const periodNs = nsOf(spec.period);
  const minGapNs = nsOf(spec.minGap) ?? 0;
  if (periodNs !== undefined) {
    return () => {
      let releaseNs = offsetNs - periodNs;
      return () => (releaseNs += periodNs);
    };
  }
  if (spec.at !== undefined || (spec.gap === undefined && minGapNs === 0)) {
    const timesNs = listOf(spec.at ?? "0").map((time) => offsetNs + nsOf(time));
    timesNs.sort((a, b) => a - b);
    if (timesNs.length === 0) throw draft.refusal([...path, "at"], "it is empty");
    if (timesNs.some((timeNs, index) => timeNs - timesNs[index - 1] < minGapNs)) {
      throw draft.refusal([...path, "at"], "two of the times are less than minGap apart", [[...path, "minGap"]]);
    }
    return () => {
      let index = 0;
      return () => timesNs[index++] ?? Infinity;
    };
  }
  const gap =
    spec.gap === undefined ? exponential(minGapNs, minGapNs) : describeDuration(draft, [...path, "gap"], spec.gap);
  if (gap.longestNs === 0 && minGapNs === 0) throw draft.refusal([...path, "gap"], "it must be above zero");
  return (random) => {
    const source = { random };
    let nextNs = offsetNs;
    return () => {
      const releaseNs = nextNs;
      nextNs += Math.max(gap.drawNs(source), minGapNs, 1);
      return releaseNs;
    };
  };
}
