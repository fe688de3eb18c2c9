import { type Block, heading, type Medium } from "./blocks.js";
import { profileView } from "./profile-view.js";
import { runsView } from "./run-view.js";
import { profilesIn, reportsIn, type Saved } from "./saved.js";
import { scheduleSweepView } from "./schedule-sweep-view.js";
import { schedulesView } from "./schedule-view.js";
import { sweepView } from "./sweep-view.js";

export function viewOf(saved: Saved, medium: Medium): Block[] {
  const reports = reportsIn(saved);
  const schedules = reports.filter((report) => report.kind === "schedule");
  const profiles = profilesIn(saved);
  return [
    ...reports.flatMap((report) => (report.kind === "sweep" ? sweepView(report, medium) : [])),
    ...runsView(
      reports.filter((report) => report.kind === "run"),
      medium,
    ),
    ...profiles.flatMap((profile, index) =>
      profileView(profile, medium, profiles.length > 1 ? `Profile ${index + 1}` : "Profile"),
    ),
    ...reports.flatMap((report) =>
      report.kind === "schedule-sweep"
        ? [...(reports.length > 1 ? [heading("Sweep of schedules")] : []), ...scheduleSweepView(report)]
        : [],
    ),
    ...(reports.length > 1 && schedules.length === 1 ? [heading(`Schedule of ${schedules[0].name}`)] : []),
    ...schedulesView(schedules, medium),
  ];
}
