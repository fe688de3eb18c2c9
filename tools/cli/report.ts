import type { Command } from "commander";
import { prepareReports } from "../output/report-file.js";
import { tell } from "../output/streams.js";
import { FORMATS, isProfileFormat, requireFit } from "../report/formats.js";
import { merge } from "../report/merge.js";
import { describeMissing } from "../report/merge-shards.js";
import { caveatsOf } from "../report/profile-view.js";
import { profilesIn, reportsIn } from "../report/saved.js";
import { reportOption } from "./options.js";
import { addResultOptions, printResults, type ResultFlags } from "./result-options.js";

const HELP_END = `
The files are JSON reports of sweep, run or profile, all of one build of the
image with the same arguments. Every speed-up stays that against the row's own
reference, and rows from different hosts are shown apart. Reports of schedule,
of any task sets, are compared row by row. The shards of a sweep become that
sweep, and those that are missing are named. A profile can also be written for
speedscope (*.speedscope.json) and KCachegrind (callgrind.out*, *.callgrind).

Examples:
  tandem report sweep.json --report sweep.html
  tandem report monday.json tuesday.json --max-error 0.5% --report both.json
  tandem report shard-*.json --report sweep.json
  tandem report sweep.json --format csv
  tandem report profile.json --report app.speedscope.json`;

export function define(command: Command): void {
  command
    .description("show saved results again, or merge them, as a table, CSV, JSON or HTML")
    .argument("<files...>", "JSON reports")
    .addOption(reportOption("write the merged results"))
    .addHelpText("after", HELP_END);
  addResultOptions(command, FORMATS).action(async (paths: string[], flags: ResultFlags & { report?: string[] }) => {
    const { readReports } = await import("../report/read.js");
    const sources = paths.flatMap((path) => readReports(path).map((report) => ({ path, report })));
    const merged = merge(sources, flags.maxError);
    const profiles = profilesIn(merged);
    requireFit(flags.format, profiles.length, "--format");
    (await prepareReports(flags.report ?? [], paths, profiles.length))(merged);
    await printResults(merged, flags.format);
    if (isProfileFormat(flags.format)) caveatsOf(profiles[0]).forEach(tell);
    for (const report of reportsIn(merged)) {
      if ("shards" in report && report.shards) describeMissing(report).slice(0, 2).forEach(tell);
    }
  });
}
