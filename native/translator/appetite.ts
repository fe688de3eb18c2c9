/** How readily code is translated. A guest instruction costs some 30 µs to translate, and as much again to optimise. */

export interface Appetite {
  /** Times `HOT_RUNS`. */
  hotRunsFactor: number;
  /** V8's optimiser takes more than linear time, and `exitCode` has room for only so many sites. */
  regionInstructions: number;
  inlinedInstructions: number;
}

/** About the number of runs in which interpreting a block costs as much as translating it. */
export const HOT_RUNS = 500;

/** A region of this size is cheap to make anew. A larger one must have had as many more misses. */
export const SMALL_REGION_INSTRUCTIONS = 100;

const KEEN: Appetite = { hotRunsFactor: 1, regionInstructions: 1500, inlinedInstructions: 600 };
const THRIFTY: Appetite = { hotRunsFactor: 3, regionInstructions: 500, inlinedInstructions: 150 };

/** A program that has needed more has a flat profile, and each further region will run less. */
const KEEN_INSTRUCTIONS = 25_000;

export function appetiteAfter(translatedInstructions: number): Appetite {
  return translatedInstructions < KEEN_INSTRUCTIONS ? KEEN : THRIFTY;
}
