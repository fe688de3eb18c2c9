/** Runs a task set once or as a sweep, shows and saves the results, and sets the exit status. */
import { resolve } from "node:path";
import { InputError, schedule } from "../../glue/index.js";
import type { ParallelOptions } from "../../glue/api.js";
import type { ScheduleReport } from "../../glue/schedule-api.js";
import { counted, formatCount, formatNs, formatShare } from "../output/format.js";
import { ProgressLine } from "../output/progress.js";
import { prepareReports } from "../output/report-file.js";
import { StreamedFile } from "../output/streamed-file.js";
import { print, tell } from "../output/streams.js";
import { type Format, formatOfFile } from "../report/formats.js";
import { summarise } from "../report/schedule-view.js";
import { joinObservers } from "../schedule/events.js";
import { GanttRecorder, type Stretch } from "../schedule/gantt-recorder.js";
import { listInputFiles } from "../schedule/input-files.js";
import { traceSchedule } from "../schedule/trace.js";
import type { Settings } from "../sweep/setup.js";
import type { Variation } from "../sweep/targets.js";
import { TraceWriter } from "../../glue/trace/trace-writer.js";
import { GuestConsole } from "./guest-console.js";
import { catchStopSignals } from "./interruption.js";
import type { Flags } from "./options.js";
import { badInputStatus } from "./program.js";
import { printResults } from "./result-options.js";

const missStatus = 1;
const maxNamedTasks = 20;

export interface ScheduleFlags extends Pick<Flags, "report" | "timeout" | "root" | "quiet">, ParallelOptions {
  format: Format;
  failOnMiss?: boolean;
  gantt?: Stretch[];
  trace?: string;
}

export async function runSchedule(path: string, settings: Settings, flags: ScheduleFlags): Promise<void> {
  const { report: reports = [], trace: tracePath, format, quiet = false } = flags;
  const showsGantt = [format, ...reports.map(formatOfFile)].some((each) => each === "html" || each === "json");
  if (flags.gantt && !showsGantt) throw new InputError("--gantt needs a --report in HTML or JSON");
  if (tracePath && reports.some((report) => resolve(report) === resolve(tracePath))) {
    throw new InputError(`--report and --trace both name ${tracePath}`);
  }
  const inputFiles = reports.length > 0 || tracePath ? listInputFiles(path, Object.entries(settings)) : [];
  const saveReport = await prepareReports(reports, inputFiles);
  const traceFile = tracePath === undefined ? undefined : new StreamedFile(tracePath, "trace", inputFiles);
  const trace = traceFile && new TraceWriter((text) => traceFile.write(text));
  const gantt = showsGantt ? new GanttRecorder(flags.gantt) : undefined;
  const terminal = new GuestConsole(quiet);
  const { stdout, stderr, onWarning } = terminal.streams;
  const report = await schedule(path, {
    ...{ settings, root: flags.root, timeoutSeconds: flags.timeout, stdout, stderr, onWarning },
    ...joinObservers([gantt ?? [], trace ? traceSchedule(trace) : []].flat()),
    jobs: flags.jobs,
    parallel: flags.parallel,
    stopOnSigint: true,
    // No half of a trace may be left lying.
    signal: trace && catchStopSignals(),
    onProgress: ({ nowNs, durationNs }) =>
      terminal.showProgress(`${formatNs(nowNs)} of ${formatNs(durationNs)} (${formatShare(nowNs, durationNs)})`),
  })
    .catch((error: unknown) => {
      traceFile?.close();
      throw error;
    })
    .finally(() => terminal.endProgress());
  process.exitCode ??= report.exitCode;

  const saved = { ...report, settings, gantt: gantt?.windows(report.simulatedNs) };
  trace?.end();
  await doAll(
    () => traceFile?.finish(),
    () => saveReport(saved),
    () => (print(terminal.separatorOnStdout()), printResults(saved, format)),
    () => {
      if (report.problem || !quiet || flags.failOnMiss) terminal.startLine();
      if (report.problem) tell(report.problem);
      if (!quiet) tell(summarise(report));
      if (flags.failOnMiss) failOnMiss([report]);
    },
  );
}

export async function runScheduleSweep(
  path: string,
  settings: Settings,
  vary: Variation[],
  flags: ScheduleFlags,
): Promise<void> {
  for (const flag of ["trace", "gantt", "parallel"] as const) {
    if (flags[flag] !== undefined) throw new InputError(`--${flag} is for one run; choose a row of --vary with --set`);
  }
  const values = [
    ...Object.entries(settings),
    ...vary.flatMap(([key, all]) => all.map((each) => [key, each] as const)),
  ];
  const saveReport = await prepareReports(flags.report ?? [], flags.report ? listInputFiles(path, values) : []);
  const { sweepSchedule } = await import("../schedule/sweep.js");
  const progress = new ProgressLine(!flags.quiet);
  const signal = catchStopSignals();
  const setup = { path, settings, root: flags.root, timeoutSeconds: flags.timeout };
  const { report, plannedRows, warnings } = await sweepSchedule(setup, vary, {
    signal,
    onProgress: (finished, planned) => progress.show(`tandem: row ${finished + 1} of ${planned}; Ctrl-C stops`),
  }).finally(() => progress.clear());

  const { rows } = report;
  const failed = rows.filter((row) => row.report?.outcome !== "finished");
  const clean = rows.filter((row) => !failed.includes(row) && row.report!.tasks.every(({ missed }) => missed === 0));
  await doAll(
    () => saveReport(report),
    () => printResults(report, flags.format),
    () => {
      warnings.forEach(tell);
      if (signal.aborted) tell(`interrupted after ${counted(rows.length, "row")} of ${plannedRows}`);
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

/** Any other failure keeps its status. */
function failOnMiss(reports: ScheduleReport[]): void {
  const misses = new Map<string, number>();
  for (const { name, missed } of reports.flatMap(({ tasks }) => tasks)) {
    if (missed > 0) misses.set(name, (misses.get(name) ?? 0) + missed);
  }
  if (misses.size === 0) return;
  const named = [...misses].slice(0, maxNamedTasks).map(([name, missed]) => `${name} (${formatCount(missed)})`);
  const rest = misses.size > named.length ? ` and ${counted(misses.size - named.length, "more task")}` : "";
  tell(`deadlines were missed by ${named.join(", ")}${rest}`);
  process.exitCode ||= missStatus;
}

/** One output that fails must not cost the others. Throws the first error. */
async function doAll(...steps: (() => void | Promise<void>)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
