/** What `schedule` saves. */
import type { ScheduleReport } from "../../glue/schedule-api.js";
import type { Conditions } from "../sweep/report.js";
import type { Settings } from "../sweep/setup.js";
import type { Shardable, ShardableRow } from "../sweep/shards.js";
import type { GanttWindow } from "./gantt-recorder.js";

export interface SavedSchedule extends ScheduleReport {
  settings?: Settings;
  gantt?: GanttWindow[];
}

export interface ScheduleRow extends ShardableRow {
  /** The task set's. */
  name: string;
  /** Those that vary and those that do not. */
  settings: Settings;
  /** Missing if the row was refused, or the simulator failed. */
  report?: ScheduleReport;
  /** Why the row did not run to its end, or has no error figure. */
  problem?: string;
  /** Where `advance` is varied: the mean, over all jobs, of the response's distance from that in the exact mode. */
  responseErrorPercent?: number;
  conditions?: Conditions;
}

export interface ScheduleSweepReport extends Shardable<ScheduleRow> {
  format: 1;
  kind: "schedule-sweep";
}

const ENDINGS: Record<ScheduleReport["outcome"], string> = {
  finished: "finished",
  deadlock: "deadlocked",
  fault: "faulted",
  timeout: "reached the time limit",
  interrupted: "was interrupted",
};

/** Completes "the task set ...". */
export function describeOutcome({ outcome }: ScheduleReport): string {
  return ENDINGS[outcome];
}

export function rowOf(report: ScheduleReport, settings: Settings = {}): ScheduleRow {
  const problem = report.problem ?? (report.outcome === "finished" ? undefined : describeOutcome(report));
  return { name: report.name, settings, report, problem };
}

export function total({ tasks }: ScheduleReport, key: "jobs" | "missed"): number {
  return tasks.reduce((sum, task) => sum + task[key], 0);
}

export function meanUse({ cores }: ScheduleReport): number {
  return cores.reduce((sum, { use }) => sum + use, 0) / cores.length;
}
