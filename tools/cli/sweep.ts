import { type Command, Option } from "commander";
import { parseCount } from "../../glue/units.js";
import { ProgressLine } from "../output/progress.js";
import { describeEnding, tellFault } from "../output/run-summary.js";
import { print, tell, tellDetails } from "../output/streams.js";
import { planSweep } from "../sweep/plan.js";
import { renderSweep } from "../sweep/render.js";
import type { Subsets } from "../sweep/subsets.js";
import { sweep, type SweepResult } from "../sweep/sweep.js";
import { addGuestArguments, addNativeOptions, addRunOptions, type Flags, readJob, valueOption } from "./options.js";

const interruptedStatus = 130;

const HELP_END = `
The first row, fully interpreted, is the reference. Every row gets the same
stdin and its own folder for the files that it writes, so none of yours changes.
With --impl, translated rows stand beside the rows that use the equivalents.

Examples:
  tandem sweep app.elf --native dct,quantize,zigzag -- in.bmp out.jpg
  tandem sweep app.elf --impl stages.ts --subsets all --repeat 5 --report s.json`;

export function define(command: Command): void {
  const subsetsHelp = "basic: each function alone, all but each, and all; all: every subset";
  command.description("compare speed and cycle error over choices of native functions").addHelpText("after", HELP_END);
  addGuestArguments(command);
  command
    .optionsGroup("Rows:")
    .addOption(new Option("--subsets <which>", subsetsHelp).choices(["basic", "all"]).default("basic"))
    .addOption(valueOption("--repeat <count>", "runs of each row; host time is their median", parseCount).default(1));
  addNativeOptions(command, "the names, wildcards and addresses to choose from; default: the functions of --impl");
  addRunOptions(command, "write the rows as JSON");
  command.action(run);
}

async function run(image: string, args: string[], flags: Flags & { subsets: Subsets; repeat: number }): Promise<void> {
  const job = await readJob(image, args, flags);
  const choices = await planSweep(job, flags.subsets);
  const progress = new ProgressLine(!job.quiet);
  const interruption = new AbortController();
  // Not `once`: npm passes a terminal's Ctrl-C on, so it can arrive twice.
  process.on("SIGINT", () => interruption.abort());
  const result = await sweep(job, choices, {
    repeats: flags.repeat,
    signal: interruption.signal,
    onProgress: (row) => progress.show(`tandem: row ${row} of ${choices.length + 1}; Ctrl-C stops`),
  }).finally(() => progress.clear());

  try {
    job.saveReport(result.report);
  } finally {
    tellAboutReference(result);
    if (interruption.signal.aborted) {
      tell(`interrupted after ${result.report.rows.length} of ${choices.length + 1} rows`);
      process.exitCode = interruptedStatus;
    }
    print(renderSweep(result.report));
  }
}

/** The guest's output is not shown, so a reference that only printed its usage must not pass unnoticed. */
function tellAboutReference({ reference }: SweepResult): void {
  if (!reference) return;
  const { report, warnings, lastLine } = reference;
  warnings.forEach(tell);
  if (report.fault) tellFault(report.fault);
  if (report.outcome !== "exited") {
    tell(`the reference run ${describeEnding(report)}, so there is nothing to compare with`);
    process.exitCode = report.exitCode;
  } else if (report.exitCode !== 0) {
    tell(`the reference run ${describeEnding(report)}${lastLine ? "; its last line was:" : ""}`);
    if (lastLine) tellDetails([lastLine]);
  }
}
