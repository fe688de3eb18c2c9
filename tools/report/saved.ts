/** What Tandem saves with `--report`, and reads again. */
import type { Profile, RunReport } from "../../glue/api.js";
import type { SweepReport } from "../sweep/report.js";

/** What the command line gave. */
interface Given {
  args?: readonly string[];
  settings?: Record<string, string>;
}

export type SavedRun = RunReport & Given;
export type SavedProfile = Profile & Given;
export type Report = SweepReport | SavedRun | SavedProfile;

/** Reports that cannot become one. At most one is a sweep. */
export interface Collection {
  format: 1;
  kind: "collection";
  reports: Report[];
}

export type Saved = Report | Collection;

export function reportsIn(saved: Saved): Report[] {
  return saved.kind === "collection" ? saved.reports : [saved];
}
