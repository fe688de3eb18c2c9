import { type Block, heading, type Medium } from "./blocks.js";
import { profileTable, runsView } from "./run-view.js";
import { reportsIn, type Saved } from "./saved.js";
import { sweepView } from "./sweep-view.js";

export function viewOf(saved: Saved, medium: Medium): Block[] {
  const reports = reportsIn(saved);
  return [
    ...reports.flatMap((report) => (report.kind === "sweep" ? sweepView(report, medium) : [])),
    ...runsView(reports.filter((report) => report.kind === "run")),
    ...reports.flatMap((report) => (report.kind === "profile" ? [heading("Profile"), ...profileTable(report)] : [])),
  ];
}
