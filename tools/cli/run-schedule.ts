/** Runs a task set once, shows and saves the results, and sets the exit status. */
import { resolve } from "node:path";
import { InputError, schedule } from "../../glue/index.js";
import type { ParallelOptions } from "../../glue/api.js";
import { formatNs, formatShare } from "../output/format.js";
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
import { TraceWriter } from "../../glue/trace/trace-writer.js";
import { GuestConsole } from "./guest-console.js";
import { catchStopSignals } from "./interruption.js";
import type { Flags } from "./options.js";
import { printResults } from "./result-options.js";
import { doAll, failOnMiss } from "./schedule-ending.js";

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
