/** The library's types for cycle budgets. */
import type { ImageIdentity } from "./api.js";

export interface CompareOptions {
  /**
   * How much the cycles may grow, as entries of the form `[FUNCTIONS=]LIMIT`: `2%`, `dct=500`, `huff*=5%`. One without
   * functions is for the whole run. Default: the whole run may not grow.
   */
  thresholds?: readonly string[];
  /** Compares each function's self cycles, and not its total with its callees. Needs two profiles. */
  self?: boolean;
  /** A wildcard's threshold spares the functions that now take fewer cycles than this. Default: 0. */
  floorCycles?: number;
  /** Makes another core, platform or other arguments a warning, and not a failure. */
  allowMismatch?: boolean;
}

export interface CycleChange {
  baselineCycles: number;
  currentCycles: number;
  /** The strictest limit that applies, such as `2%` or `500`, and the most cycles that it allows. */
  threshold?: string;
  allowedCycles?: number;
  exceeded: boolean;
}

/** A function together with its compiler clones. */
export interface FunctionChange extends CycleChange {
  name: string;
  /** It ran only in the current run, or only in the baseline. */
  presence?: "new" | "gone";
  baselineCalls: number;
  currentCalls: number;
}

export interface Comparison {
  format: 1;
  kind: "comparison";
  /** There are no `failures`. */
  passed: boolean;
  baseline: ImageIdentity;
  current: ImageIdentity;
  /** Which cycles `functions` has. */
  measure: "total" | "self";
  run: CycleChange;
  /** Those past their threshold first, then by the size of the change. */
  functions: FunctionChange[];
  /** One line for each reason. */
  failures: string[];
  warnings: string[];
}
