/** Times that are fixed or drawn. */
import type { KeyPath } from "../../typed-file/tree.js";
import { MAX_TIME_NS } from "../../units.js";
import { nsOf, type TaskSetDraft } from "./draft.js";
import type { DurationSpec } from "./spec.js";

export interface Duration {
  fixedNs?: number;
  /** NaN if it has no bound. */
  longestNs: number;
  drawNs(source: { random(): number }): number;
}

export function describeDuration(draft: TaskSetDraft, path: KeyPath, spec: DurationSpec): Duration {
  if (typeof spec !== "object") {
    const fixedNs = nsOf(spec);
    return { fixedNs, longestNs: fixedNs, drawNs: () => fixedNs };
  }
  switch (draft.oneOf(path, spec, ["uniform", "exponential", "normal"])) {
    case "uniform": {
      const [leastNs, mostNs] = spec.uniform!.map((time) => nsOf(time));
      if (leastNs > mostNs) throw draft.refusal([...path, "uniform"], "the shorter time comes first");
      return { longestNs: mostNs, drawNs: (source) => leastNs + Math.floor(source.random() * (mostNs - leastNs + 1)) };
    }
    case "exponential":
      return exponential(nsOf(spec.exponential!));
    case "normal": {
      const [meanNs, deviationNs] = spec.normal!.map((time) => nsOf(time));
      return {
        longestNs: deviationNs === 0 ? meanNs : NaN,
        drawNs(source) {
          // Box and Muller's method.
          const radius = Math.sqrt(-2 * Math.log(1 - source.random()));
          return wholeNs(meanNs + deviationNs * radius * Math.cos(2 * Math.PI * source.random()));
        },
      };
    }
    default:
      throw draft.refusal(path, "expected a time, or one of uniform, exponential and normal");
  }
}

export function exponential(meanNs: number, leastNs = 0): Duration {
  return { longestNs: NaN, drawNs: (source) => wholeNs(leastNs - meanNs * Math.log(1 - source.random())) };
}

function wholeNs(timeNs: number): number {
  return Math.min(Math.max(Math.round(timeNs), 0), MAX_TIME_NS);
}
