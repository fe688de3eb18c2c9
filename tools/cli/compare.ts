import { closeSync, openSync, readSync, statSync } from "node:fs";
import { extname } from "node:path";
import { type Command, Option } from "commander";
import type { Comparison } from "../../glue/budget-api.js";
import { InputError } from "../../glue/inspect.js";
import { parseCount, parseCycles } from "../../glue/units.js";
import { print } from "../output/streams.js";
import { renderJson } from "../report/formats.js";
import type { SavedProfile } from "../report/saved.js";
import { GuestConsole } from "./guest-console.js";
import { listInputFiles } from "./job-outputs.js";
import {
  addRunOptions,
  addThreadOptions,
  type Flags,
  listOption,
  readJob,
  shareAmongThreads,
  valueOption,
} from "./options.js";
import { runGuest } from "./run-guest.js";

const FAILED_STATUS = 1;
const ELF_MAGIC = Buffer.from("\x7fELF", "latin1");

const HELP_END = `
The baseline is saved by profile --report or run --report. An image is run and
profiled first, and its output goes to stderr. The status is 1 past a threshold,
or if a run did not end as it should or was set up differently.

Examples:
  tandem profile app.elf --report base.json -- in.bmp out.jpg
  tandem compare base.json app.elf --threshold 1% -- in.bmp out.jpg
  tandem compare base.json new.json --threshold 1% --threshold dct=500
  tandem compare base.json new.json --threshold '*=5%' --self --floor 1000
  tandem compare base.json new.json --format markdown > comment.md`;

interface CompareFlags extends Flags {
  threshold?: string[];
  self?: boolean;
  floor?: number;
  allowMismatch?: boolean;
  format: "table" | "markdown" | "json";
  top: number;
  core?: string;
}

export function define(command: Command): void {
  const thresholdHelp =
    "how much the cycles may grow, such as 2% or 500: those of the run, or of each function that a name or wildcard " +
    "matches; repeatable; default: the run may not grow";
  const floorHelp = "a wildcard's threshold spares functions with fewer cycles";
  command
    .description("compare a run with a saved one, and fail past a threshold")
    .usage("<baseline> <current> [options] [-- guest arguments]")
    .argument("<baseline>", "a profile or a run's report, as JSON")
    .argument("<current>", "another, or an ARM ELF executable")
    .argument("[guest arguments...]", "what follows -- goes to the guest")
    .addHelpText("after", HELP_END)
    .optionsGroup("The comparison:")
    .addOption(listOption("--threshold <[functions=]limit>", thresholdHelp, (entry) => [entry]))
    .option("--self", "compare the functions' self cycles, and not their totals with callees")
    .addOption(valueOption("--floor <cycles>", floorHelp, parseCycles))
    .option("--allow-mismatch", "only warn of another core, platform or other arguments")
    .addOption(
      new Option("--format <format>", "what goes to stdout").choices(["table", "markdown", "json"]).default("table"),
    )
    .addOption(valueOption("--top <count>", "how many changed functions are shown", parseCount).default(20));
  const ownOptions = [...command.options];
  addRunOptions(command, "");
  addThreadOptions(command);
  command.optionsGroup("Target:").option("--core <name>", "on a platform; default: that of the baseline's profile");
  command.options.find(({ long }) => long === "--report")!.description = "also write the comparison as JSON";
  const runOptions = command.options.filter(
    (option) => !ownOptions.includes(option) && !["--report", "--quiet"].includes(option.long!),
  );

  command.action(async (baseline: string, current: string, args: string[], flags: CompareFlags) => {
    if (isImage(baseline)) {
      throw new InputError(
        `the baseline is a saved report; make one with: tandem profile ${baseline} --report FILE.json`,
      );
    }
    // A file that is neither gets the error of the report's reader. One that cannot be read goes by its name.
    const runsImage = isImage(current) ?? extname(current).toLowerCase() !== ".json";
    const given = runOptions.find((option) => command.getOptionValueSource(option.attributeName()) === "cli");
    if (!runsImage && (given || args.length > 0)) {
      throw new InputError(`${given?.long ?? `"${args[0]}"`} is for running an image, which ${current} is not`);
    }
    await run(baseline, { path: current, args, runsImage }, flags);
  });
}

interface Current {
  path: string;
  args: string[];
  runsImage: boolean;
}

async function run(baselinePath: string, current: Current, flags: CompareFlags): Promise<void> {
  const { compareReports } = await import("../../glue/budgets/compare.js");
  const { readComparable } = await import("../../glue/budgets/measurement.js");
  const { parseThresholds } = await import("../../glue/budgets/thresholds.js");
  // Whatever can be refused is refused before a long run.
  flags.threshold?.forEach(parseThresholds);
  const baseline = readComparable(baselinePath, "the baseline");
  const inputFiles = [baselinePath, ...listInputFiles(current.path, current.args, flags)];
  const savers = await prepareSavers(flags.report ?? [], inputFiles);

  const core = flags.core ?? (baseline.kind === "profile" && flags.platform ? baseline.core : undefined);
  const measured = current.runsImage ? await profile(current, { ...flags, core }) : current.path;
  const comparison = compareReports(baseline, readComparable(measured, "the current run"), {
    thresholds: flags.threshold,
    self: flags.self,
    floorCycles: flags.floor,
    allowMismatch: flags.allowMismatch,
  });
  const wasInterrupted = typeof measured !== "string" && measured.outcome === "interrupted";
  if (!wasInterrupted) process.exitCode = comparison.passed ? 0 : FAILED_STATUS;
  try {
    for (const save of savers) save(comparison);
  } finally {
    print(await render(comparison, flags));
  }
}

async function prepareSavers(paths: string[], inputFiles: string[]): Promise<((contents: object) => void)[]> {
  const other = paths.find((path) => /^\.(csv|html?|md)$/i.test(extname(path)));
  if (other) throw new InputError(`--report: a comparison is saved as JSON, not as ${other}; see also --format`);
  const { prepareJson } = await import("../output/report-file.js");
  return paths.map((path) => prepareJson(path, "comparison", inputFiles));
}

async function profile({ path, args }: Current, flags: CompareFlags): Promise<SavedProfile> {
  const job = await readJob(path, args, { ...flags, report: undefined });
  shareAmongThreads(job, flags);
  job.load.profile = true;
  const terminal = new GuestConsole(job.quiet);
  // Stdout is for the comparison alone, which a script may post or parse.
  terminal.streams.stdout = terminal.streams.stderr;
  const result = await runGuest(job, terminal, (_, simulator) => simulator.profile({ core: flags.core }), flags.core);
  terminal.startLine();
  return { ...result, args, settings: job.load.platformSettings };
}

async function render(comparison: Comparison, { format, top }: CompareFlags): Promise<string[]> {
  if (format === "json") return [renderJson(comparison).trimEnd()];
  const { renderComparison, renderMarkdown } = await import("../compare/view.js");
  return (format === "markdown" ? renderMarkdown : renderComparison)(comparison, top);
}

/** Undefined if the file cannot be read. */
function isImage(path: string): boolean | undefined {
  const start = Buffer.alloc(ELF_MAGIC.length);
  try {
    if (!statSync(path).isFile()) return false;
    const fd = openSync(path, "r");
    readSync(fd, start);
    closeSync(fd);
    return start.equals(ELF_MAGIC);
  } catch {
    return undefined;
  }
}
