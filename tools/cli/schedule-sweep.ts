/** Runs a task set as a sweep, shows and saves the rows, and sets the exit status. */
import type { Command } from "commander";
import { InputError } from "../../glue/inspect.js";
import { counted } from "../output/format.js";
import { ProgressLine } from "../output/progress.js";
import { prepareReports } from "../output/report-file.js";
import { tell } from "../output/streams.js";
import { listSweepInputs, sweepSchedule } from "../schedule/sweep.js";
import type { Settings } from "../sweep/setup.js";
import { combine, type Variation } from "../sweep/targets.js";
import { badInputStatus } from "./program.js";
import { printResults } from "./result-options.js";
import type { ScheduleFlags } from "./run-schedule.js";
import { doAll, failOnMiss } from "./schedule-ending.js";
import { writeSlurmScript } from "./slurm.js";
import { beginSweep, type SpreadFlags, tellInterruption } from "./sweep-options.js";

export async function runScheduleSweep(
  path: string,
  settings: Settings,
  vary: Variation[],
  command: Command,
): Promise<void> {
  const flags = command.opts<ScheduleFlags & SpreadFlags>();
  for (const flag of ["trace", "gantt", "parallel"] as const) {
    if (flags[flag] !== undefined) throw new InputError(`--${flag} is for one run; choose a row of --vary with --set`);
  }
  const setup = { path, settings, root: flags.root, timeoutSeconds: flags.timeout };
  const inputFiles = listSweepInputs(setup, vary);
  const saveReport = await prepareReports(flags.report ?? [], inputFiles);
  if (flags.slurm !== undefined) {
    // Too many rows are refused here, and not in each job.
    combine(settings, vary);
    return writeSlurmScript(command, inputFiles);
  }
  const progress = new ProgressLine(!flags.quiet);
  const execution = beginSweep(flags);
  const { signal, journal } = execution;
  const { report, plannedRows, warnings } = await sweepSchedule(setup, vary, {
    ...execution,
    onProgress: (finished, planned) => progress.show(`tandem: row ${finished + 1} of ${planned}; Ctrl-C stops`),
  }).finally(() => progress.clear());

  const { rows } = report;
  const failed = rows.filter((row) => row.report?.outcome !== "finished");
  const clean = rows.filter((row) => !failed.includes(row) && row.report!.tasks.every(({ missed }) => missed === 0));
  await doAll(
    () => {
      saveReport(report);
      if (!signal.aborted) journal.discard();
    },
    () => printResults(report, flags.format),
    () => {
      warnings.forEach(tell);
      if (signal.aborted) tellInterruption(rows.length, plannedRows, journal);
      else if (!flags.quiet) tell(`${clean.length} of ${counted(rows.length, "row")} met every deadline`);
      if (failed.length > 0) tell(`${counted(failed.length, "row")} did not run to the end`);
      // A row that did not end has not shown that it meets its deadlines.
      if (failed.length > 0 && (flags.failOnMiss || failed.length === rows.length)) {
        process.exitCode ??= failed[0].report?.exitCode ?? badInputStatus;
      }
      if (flags.failOnMiss) failOnMiss(rows.flatMap((row) => row.report ?? []));
    },
  );
}
