/** The library. Whatever is exported here is a promise to its users. */
import type { GdbOptions, LoadOptions, Profile, RunReport, Simulator } from "./api.js";
import type { CompareOptions, Comparison } from "./budget-api.js";
import type { ScheduleOptions, ScheduleReport } from "./schedule-api.js";
import type { TaskSetSpec } from "./schedule/file/spec.js";
import { loadSimulation } from "./simulation.js";

export { InputError } from "../iss/errors.js";
export { exportProfile } from "./profile/export/index.js";
export type * from "./api.js";
export type * from "./budget-api.js";
export type * from "./schedule-api.js";
export type { TaskSetSpec };

/** Loads an ELF image from a path or from its bytes. Bad input rejects with an `InputError`. */
export async function load(source: string | Uint8Array, options: LoadOptions = {}): Promise<Simulator> {
  return loadSimulation(source, options);
}

/** Runs a task set on the RTOS model, from a file's path or from what such a file holds. */
export async function schedule(source: string | TaskSetSpec, options: ScheduleOptions = {}): Promise<ScheduleReport> {
  const [{ readTaskSet }, { runTaskSet }] = await Promise.all([
    import("./schedule/file/read.js"),
    import("./schedule/run.js"),
  ]);
  return runTaskSet(await readTaskSet(source, options.settings), options);
}

/** Sets a run's cycles against a baseline's. Each is a profile or a run's report, or the path of a saved one. */
export async function compare(
  baseline: string | Profile | RunReport,
  current: string | Profile | RunReport,
  options: CompareOptions = {},
): Promise<Comparison> {
  const [{ readComparable }, { compareReports }] = await Promise.all([
    import("./budgets/measurement.js"),
    import("./budgets/compare.js"),
  ]);
  return compareReports(readComparable(baseline, "the baseline"), readComparable(current, "the current run"), options);
}

/** Runs an image under the control of GDB, until the guest exits or GDB kills it. */
export async function serveGdb(source: string | Uint8Array, options: GdbOptions): Promise<RunReport> {
  return (await import("./debug/gdb/server.js")).serveGdb(source, options);
}
