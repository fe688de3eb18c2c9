import { type Command, Option } from "commander";
import { isatty } from "node:tty";
import { parseCount } from "../../glue/units.js";
import { ProgressLine } from "../output/progress.js";
import { describeEnding, tellFault } from "../output/run-summary.js";
import { tell, tellDetails } from "../output/streams.js";
import { DEFAULT_TOP, type PlanOptions } from "../sweep/plan.js";
import { Pool } from "../sweep/pool.js";
import { checkSweep } from "../sweep/prepare.js";
import { listSettings } from "../sweep/setup.js";
import { type Stage, sweep, type SweepResult } from "../sweep/sweep.js";
import type { TargetOptions } from "../sweep/targets.js";
import { isMeasured, withRecommendation } from "../sweep/trade-off.js";
import { listInputFiles } from "./job-outputs.js";
import { addGuestArguments, addNativeOptions, addRunOptions, type Flags } from "./options.js";
import { jobsOption, listOption, readJob, valueOption } from "./options.js";
import { addResultOptions, printResults, type ResultFlags } from "./result-options.js";
import { parseVariation } from "./settings.js";
import { writeSlurmScript } from "./slurm.js";
import { addClusterOptions, beginSweep, type SpreadFlags, tellInterruption } from "./sweep-options.js";

const HELP_END = `
The first row, fully interpreted, is the reference. Every row gets the same
stdin and its own folder for the files that it writes, so none of yours changes.
Each kind of --impl file gets rows of its own beside the translated ones, and so
does each --timing without a function. A bare "profile" is the sweep's own.
Each --sync and each value of --vary multiplies the rows. Every variant of the
platform has its own reference, with exact sync. If nothing else is to be
compared, these rows run with --native auto. With --report, rows are saved as
they finish, and the same command resumes a sweep that was stopped.

Examples:
  tandem sweep app.elf --report sweep.html -- in.bmp out.jpg
  tandem sweep app.elf --native dct,quantize,zigzag --subsets all
  tandem sweep app.elf --impl stages.ts --impl stages.c --max-error 1%
  tandem sweep app.elf --impl stages.c --timing fitted --timing profile
  tandem sweep app.elf --platform board.yaml --sync quantum:1ms --sync adaptive
  tandem sweep app.elf --platform board.yaml --vary caches.l1d.size=4K,16K,64K
  tandem sweep app.elf --subsets all --jobs 8 --report sweep.json
  tandem sweep app.elf --subsets all --slurm sweep.sh --shards 16`;

export function define(command: Command): void {
  const subsetsHelp = "basic: each function alone, all but each, and all; all: every subset";
  const topHelp = `without --native, take this many of the hottest functions; default: ${DEFAULT_TOP}, or all of --impl`;
  const varyHelp = "run on the platform with each of these values, as in bus.clock=25MHz,50MHz; repeatable";
  command.description("compare speed and cycle error over choices of native functions").addHelpText("after", HELP_END);
  addGuestArguments(command);
  command
    .optionsGroup("Rows:")
    .addOption(new Option("--subsets <which>", subsetsHelp).choices(["basic", "all"]).default("basic"))
    .addOption(valueOption("--top <count>", topHelp, parseCount))
    .addOption(listOption("--vary <key=values>", varyHelp, (text) => [parseVariation(text)]))
    .addOption(valueOption("--repeat <count>", "runs of each row; host time is their median", parseCount).default(3))
    .addOption(jobsOption("rows at once; their host times are marked as contended"));
  addNativeOptions(command, "the names, wildcards and addresses to choose from; default: the hottest");
  addRunOptions(command, "write the rows");
  addClusterOptions(addResultOptions(command)).action(run);
}

type SweepFlags = Flags & PlanOptions & Pick<TargetOptions, "vary"> & ResultFlags & SpreadFlags & { repeat: number };

async function run(image: string, args: string[], flags: SweepFlags, command: Command): Promise<void> {
  const job = await readJob(image, args, flags);
  const { subsets, top, sync: syncs, vary, repeat: repeats } = flags;
  const options = { subsets, top, syncs, vary, repeats, inputFiles: listInputFiles(image, args, flags) };
  if (flags.slurm !== undefined) {
    // A slip is found now, and not after hours in the queue.
    await checkSweep(job, options, new Pool(flags.jobs ?? 1, new AbortController().signal));
    return writeSlurmScript(command, options.inputFiles);
  }
  const progress = new ProgressLine(!job.quiet);
  const execution = beginSweep(flags);
  const { signal, journal } = execution;
  const result = await sweep(job, {
    ...options,
    ...execution,
    onProgress: (stage) => progress.show(`tandem: ${describeStage(stage)}; Ctrl-C stops`),
  }).finally(() => progress.clear());

  const report = withRecommendation(result.report, flags.maxError);
  try {
    job.saveReport(report);
    if (!signal.aborted) journal.discard();
  } finally {
    result.warnings.forEach(tell);
    result.references.forEach(tellAboutReference);
    if (signal.aborted) tellInterruption(report.rows.length, result.plannedRows, journal);
    // Without a reference, a table would only repeat what has just been said.
    if (flags.format !== "table" || report.rows.some(isMeasured)) await printResults(report, flags.format);
  }
}

function describeStage(stage: Stage): string {
  if (typeof stage !== "string") return `row ${stage.finishedRows + 1} of ${stage.plannedRows}`;
  // The guest's prompt is not shown.
  return stage === "profiling" && isatty(0) ? "profiling (a guest that reads stdin waits for you)" : stage;
}

/** The guest's output is not shown, so a reference that only printed its usage must not pass unnoticed. */
function tellAboutReference({ settings, run: { report, lastLine } }: SweepResult["references"][number]): void {
  const given = listSettings(settings);
  const ending = `the reference run ${given.length > 0 ? `with ${given.join(", ")} ` : ""}${describeEnding(report)}`;
  if (report.fault) tellFault(report.fault);
  if (report.outcome !== "exited") {
    tell(`${ending}, so there is nothing to compare with`);
    process.exitCode = report.exitCode;
  } else if (report.exitCode !== 0) {
    tell(`${ending}${lastLine ? "; its last line was:" : ""}`);
    if (lastLine) tellDetails([lastLine]);
  }
}
