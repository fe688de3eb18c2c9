/** `--slurm`: saves the present command as a job array. */
import type { Command } from "commander";
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { InputError } from "../../glue/inspect.js";
import { checkDestination, explainingErrors } from "../output/destination.js";
import { tell } from "../output/streams.js";
import { joinWords } from "../sweep/command-line.js";
import { slurmScript } from "../sweep/slurm-script.js";
import type { SpreadFlags } from "./sweep-options.js";

/** These are about the whole sweep's results, so they go to the merge job. */
const MERGE_OPTIONS = ["--report", "--format", "--max-error"];

export function writeSlurmScript(command: Command, inputFiles: string[]): void {
  const { slurm: path, shards, jobs = 1, report = [], quiet } = command.opts<Required<SpreadFlags>>();
  if (checkDestination(path, "script", [...inputFiles]).kind !== "file") {
    throw new InputError(`cannot write the script to ${path}: it must be a file, as the shards' folder lies beside it`);
  }
  if (report.some((each) => resolve(each) === resolve(path)))
    throw new InputError(`--report and --slurm both name ${path}`);
  const shardFolder = resolve(`${path}.shards`);
  const parts = splitArguments(command);
  const wordsOf = (keep: (flag: string) => boolean): string[] =>
    parts.filter(({ flag }) => keep(flag)).flatMap(({ words }) => words);
  const script = slurmScript({
    program: [process.execPath, realpathSync(process.argv[1])],
    sweep: wordsOf((flag) => ![...MERGE_OPTIONS, "--slurm", "--shards", "--"].includes(flag)),
    rest: wordsOf((flag) => flag === "--"),
    merge: [
      ...wordsOf((flag) => MERGE_OPTIONS.includes(flag)),
      ...(report.length > 0 ? [] : ["--report", `${shardFolder}/merged.json`]),
    ],
    workFolder: process.cwd(),
    shardFolder,
    shards,
    jobs,
  });
  explainingErrors(path, "script", () => writeFileAtomic.sync(path, script, { mode: 0o777 & ~process.umask() }));
  if (!quiet) tell(`submit the sweep with: ${joinWords(["bash", path.startsWith("-") ? `./${path}` : path])}`);
}

/** Each long option with its value, each other word alone, and `--` with all that follows. */
function splitArguments({ options }: Command): { flag: string; words: string[] }[] {
  const words = process.argv.slice(2);
  const parts = [];
  while (words.length > 0) {
    const [word] = words;
    const takesNext = options.some(({ long, required }) => required && long === word);
    parts.push({
      flag: word.replace(/(?<=^--.+)=.*/s, ""),
      words: words.splice(0, word === "--" ? Infinity : takesNext ? 2 : 1),
    });
  }
  return parts;
}
