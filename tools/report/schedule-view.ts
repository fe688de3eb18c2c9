/** One run of a task set: its tasks, cores and interrupts. */
import type { ScheduleCoreReport, ScheduleReport, TaskReport } from "../../glue/schedule-api.js";
import { counted, figure, formatCount, formatNs, formatSeconds, formatShare } from "../output/format.js";
import type { Column } from "../output/table.js";
import { describeOutcome, rowOf, type SavedSchedule, total } from "../schedule/report.js";
import { listSettings } from "../sweep/setup.js";
import { type Block, countColumn, heading, type Medium, table, text } from "./blocks.js";
import { ganttView } from "./gantt-view.js";
import { platformView } from "./platform-view.js";
import { scheduleRowsView } from "./schedule-sweep-view.js";
import { explainNames, shortenNames } from "./short-names.js";

export function summarise(report: ScheduleReport): string {
  const { outcome, simulatedNs, cores, policy, advance, hostSeconds } = report;
  const [jobs, missed] = [total(report, "jobs"), total(report, "missed")];
  const ending = outcome === "finished" ? "" : `the task set ${describeOutcome(report)}; `;
  return (
    `${ending}${formatCount(missed)} of ${counted(jobs, "job")} missed a deadline in ${formatNs(simulatedNs)} ` +
    `(${policy}, ${counted(cores.length, "core")}, ${advance}; ${formatSeconds(hostSeconds)} of host time)`
  );
}

/** Several are first compared, as the rows of a sweep are. */
export function schedulesView(runs: SavedSchedule[], medium: Medium): Block[] {
  if (runs.length <= 1) return runs.flatMap((run) => runView(run, medium));
  const rows = runs.map((run) => rowOf(run, { ...run.settings, policy: run.policy, advance: run.advance }));
  return [
    heading("Schedules"),
    ...scheduleRowsView(rows),
    ...runs.flatMap((run, at) => [heading(`Row ${at + 1}: ${run.name}`), ...runView(run, medium)]),
  ];
}

function runView(run: SavedSchedule, medium: Medium): Block[] {
  const { tasks, cores, interrupts, platform, settings, problem } = run;
  const shortNames = shortenNames([...tasks, ...interrupts].map(({ name }) => name));
  const nameColumn = (title: string): Column<{ name: string }> => ({
    title,
    cell: ({ name }) => shortNames.get(name)!,
    align: "left",
  });
  const given = listSettings(settings);
  // In a terminal, the first column's title says what a table is about.
  const titled = (title: string): Block => (medium === "page" ? heading(title) : text(""));
  const opening = [
    text(`${summarise(run).replace(/^t/, "T")}.`),
    ...(problem ? [text(problem)] : []),
    ...(given.length > 0 ? [text(`With ${given.join(", ")}.`)] : []),
    heading("Tasks and their response times"),
  ];
  return [
    ...(medium === "page" ? opening : []),
    table<TaskReport>([nameColumn("task"), ...taskColumns(tasks)], tasks, ({ missed }) =>
      missed > 0 ? "problem" : undefined,
    ),
    ...explainNames(shortNames),
    ...(medium === "page" ? ganttView(run, shortNames) : []),
    titled("Cores"),
    table(coreColumns(run), cores),
    ...(interrupts.length > 0
      ? [titled("Interrupts"), table([nameColumn("interrupt"), ...INTERRUPT_COLUMNS], interrupts)]
      : []),
    ...(platform ? [titled("Platform"), ...platformView(platform)] : []),
    ...(medium === "terminal" && run.outcome !== "finished"
      ? [text(""), text(`The task set ${describeOutcome(run)}, so these figures end at ${formatNs(run.simulatedNs)}.`)]
      : []),
  ];
}

function taskColumns(tasks: TaskReport[]): Column<TaskReport>[] {
  const responses = (["min", "mean", "p50", "p90", "p99", "max"] as const).map((key): Column<TaskReport> => ({
    title: key,
    cell: ({ responseNs }) => figure(responseNs[key], formatNs),
  }));
  return [
    countColumn("jobs", "jobs"),
    ...(tasks.some(({ jobs, finished }) => finished < jobs) ? [countColumn("ended", "finished")] : []),
    countColumn("missed", "missed"),
    ...(tasks.some(({ lost }) => lost > 0) ? [countColumn("lost", "lost")] : []),
    ...responses,
    { title: "jitter", cell: ({ jitterNs }) => figure(jitterNs, formatNs) },
    countColumn("preemptions", "preemptions"),
    countColumn("migrations", "migrations"),
  ];
}

function coreColumns({ cores }: ScheduleReport): Column<ScheduleCoreReport>[] {
  return [
    { title: "core", cell: (core) => String(cores.indexOf(core)), align: "left" },
    { title: "use", cell: ({ use }) => formatShare(use, 1) },
    { title: "in tasks", cell: ({ taskNs }) => formatNs(taskNs) },
    { title: "in handlers", cell: ({ handlerNs }) => formatNs(handlerNs) },
    { title: "overhead", cell: ({ overheadNs }) => formatNs(overheadNs) },
    { title: "in fallback", cell: ({ fallbackNs }) => formatNs(fallbackNs) },
  ];
}

const INTERRUPT_COLUMNS: Column<ScheduleReport["interrupts"][number]>[] = [
  countColumn("handled", "handled"),
  countColumn("merged", "merged"),
  { title: "mean latency", cell: ({ latencyNs }) => figure(latencyNs?.mean, formatNs) },
  { title: "max latency", cell: ({ latencyNs }) => figure(latencyNs?.max, formatNs) },
];
