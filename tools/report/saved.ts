/** What Tandem saves with `--report`, and reads again. */
import type { Profile, RunReport } from "../../glue/api.js";
import type { SavedSchedule, ScheduleSweepReport } from "../schedule/report.js";
import type { SweepReport } from "../sweep/report.js";

/** What the command line gave. */
interface Given {
  args?: readonly string[];
  settings?: Record<string, string>;
}

export type SavedRun = RunReport & Given;
export type SavedProfile = Profile & Given;
export type ImageReport = SweepReport | SavedRun | SavedProfile;
export type Report = ImageReport | SavedSchedule | ScheduleSweepReport;

/** Reports that cannot become one. There is at most one sweep of each kind. */
export interface Collection {
  format: 1;
  kind: "collection";
  reports: Report[];
}

export type Saved = Report | Collection;

export function isOfImage(report: Report): report is ImageReport {
  return report.kind !== "schedule" && report.kind !== "schedule-sweep";
}

export function reportsIn(saved: Saved): Report[] {
  return saved.kind === "collection" ? saved.reports : [saved];
}

export function profilesIn(saved: Saved): Profile[] {
  return reportsIn(saved).filter((report) => report.kind === "profile");
}
