/** The options that spread a sweep of either kind over cores and hosts. */
import { type Command, Option } from "commander";
import { InputError } from "../../glue/inspect.js";
import { parseCount } from "../../glue/units.js";
import { checkDestination } from "../output/destination.js";
import { counted } from "../output/format.js";
import { tell } from "../output/streams.js";
import { formatOfFile } from "../report/formats.js";
import type { Execution } from "../sweep/execution.js";
import { Journal } from "../sweep/journal.js";
import { MAX_SHARDS, type Shard } from "../sweep/shards.js";
import { catchStopSignals } from "./interruption.js";
import { type Flags, valueOption } from "./options.js";

export interface SpreadFlags extends Pick<Flags, "report" | "quiet"> {
  jobs?: number;
  shard?: Shard;
  slurm?: string;
  shards?: number;
}

export function addClusterOptions(command: Command): Command {
  const slurmHelp = "run nothing, but write a script that submits the sweep to Slurm and merges its shards";
  return command
    .optionsGroup("Sweeps on a cluster:")
    .addOption(valueOption("--shard <k/n>", "run only this share of the rows, as in 2/8", parseShard))
    .addOption(new Option("--slurm <file>", slurmHelp).conflicts("shard"))
    .addOption(valueOption("--shards <count>", "with --slurm, the size of the job array", parseShardCount))
    .hook("preAction", () => {
      const { slurm, shards } = command.opts<SpreadFlags>();
      if (slurm !== undefined && shards === undefined) throw new InputError("--slurm needs --shards COUNT");
      if (slurm === undefined && shards !== undefined)
        throw new InputError("--shards needs --slurm; to run one share, give --shard K/N");
    });
}

/** From now on, a signal only ends the sweep. Its rows are kept beside a report, for choice a JSON one. */
export function beginSweep({ jobs, shard, report = [], quiet }: SpreadFlags): Execution & { journal: Journal } {
  const files = report.filter((path) => checkDestination(path, "report", []).kind === "file");
  return {
    jobs,
    shard,
    journal: new Journal(files.find((path) => formatOfFile(path) === "json") ?? files.at(0)),
    signal: catchStopSignals(),
    onResume: (saved, planned) => quiet || tell(`resuming with ${saved} of ${counted(planned, "row")} already done`),
  };
}

export function tellInterruption(finishedRows: number, plannedRows: number | undefined, journal: Journal): void {
  const resume = journal.holdsRows ? "; the same command resumes" : "";
  tell(`interrupted after ${counted(finishedRows, "row")}${plannedRows ? ` of ${plannedRows}` : ""}${resume}`);
}

function parseShardCount(text: string): number {
  const count = parseCount(text);
  if (count > MAX_SHARDS) throw new InputError(`a sweep takes at most ${MAX_SHARDS} shards`);
  return count;
}

function parseShard(text: string): Shard {
  const [, number, count] = /^\s*(\d+)\/(\d+)\s*$/.exec(text) ?? [];
  if (Number(number) >= 1 && Number(number) <= Number(count))
    return { number: Number(number), count: parseShardCount(count) };
  throw new InputError(`"${text}" is not K/N with K from 1 to N, such as 2/8`);
}
