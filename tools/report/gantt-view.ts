/** Which Gantt charts a page shows, with which lanes, and what it says about them. */
import { counted, formatNs } from "../output/format.js";
import type { GanttJob, GanttWindow } from "../schedule/gantt-recorder.js";
import type { SavedSchedule } from "../schedule/report.js";
import { type Block, heading, text } from "./blocks.js";

const maxTaskLanes = 48;

const TITLES: Record<GanttWindow["subject"], string> = {
  start: "The start",
  miss: "Around the first job that ended late",
  chosen: "The chosen time",
};

export function isLate({ endNs, deadlineNs }: GanttJob): boolean {
  return deadlineNs !== null && endNs > deadlineNs;
}

export function ganttView(run: SavedSchedule, shortNames: Map<string, string>): Block[] {
  const charts = (run.gantt ?? []).flatMap((window) => windowView(window, run, shortNames));
  const unended = run.tasks.reduce((sum, { jobs, finished }) => sum + jobs - finished, 0);
  if (charts.length === 0 || unended === 0) return charts;
  return [...charts, text(`Only jobs that ended have marks, which leaves out ${counted(unended, "job")} of the run.`)];
}

function windowView(window: GanttWindow, run: SavedSchedule, shortNames: Map<string, string>): Block[] {
  const { subject, fromNs, toNs, isCut, spans, jobs } = window;
  if (toNs <= fromNs) {
    const ending = `The run ended at ${formatNs(run.simulatedNs)}, before the time that --gantt chose.`;
    return subject === "chosen" ? [heading(TITLES.chosen), text(ending)] : [];
  }
  const late = new Set(jobs.filter(isLate).map(({ task }) => task));
  const active = new Set([...spans.map(({ name }) => name), ...jobs.map(({ task }) => task)]);
  const interest = (name: string): number => 2 * Number(late.has(name)) + Number(active.has(name));
  const tasks = run.tasks.map(({ name }) => name);
  const shown = new Set(tasks.toSorted((a, b) => interest(b) - interest(a)).slice(0, maxTaskLanes));
  const handlers = run.interrupts.map(({ name }) => name).filter((name) => active.has(name));
  const lanes = { tasks: tasks.filter((name) => shown.has(name)), handlers };
  const hidden = tasks.length - shown.size;
  return [
    heading(`${TITLES[subject]}: ${formatNs(toNs - fromNs)} from ${fromNs > 0 ? formatNs(fromNs) : "time 0"}`),
    { kind: "gantt", window, coreCount: run.cores.length, tasks, lanes, shortNames },
    ...(hidden > 0 ? [text(`There is no lane for ${counted(hidden, "more task")}.`)] : []),
    ...(isCut && subject === "chosen" ? [text("The chart is full, and ends early. --trace holds a whole run.")] : []),
  ];
}
