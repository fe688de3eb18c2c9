import type { Command } from "commander";
import { InputError } from "../../glue/inspect.js";
import { parseNs } from "../../glue/units.js";
import type { Stretch } from "../schedule/gantt-recorder.js";
import type { Variation } from "../sweep/targets.js";
import {
  listOption,
  jobsOption,
  parallelOption,
  quietOption,
  reportOption,
  rootOption,
  setOption,
  timeoutOption,
} from "./options.js";
import { formatOption } from "./result-options.js";
import { runSchedule, type ScheduleFlags } from "./run-schedule.js";
import { parseVariation } from "./settings.js";
import { addClusterOptions, type SpreadFlags } from "./sweep-options.js";

/** Each stands for `--set` with its own name as the key. */
const SHORTCUTS = {
  policy: [
    "<name|file>",
    "fixed-priority, rate-monotonic, deadline-monotonic, fifo, round-robin, edf, global-edf, pfair, or a file",
  ],
  cores: ["<count>", "the number of cores"],
  advance: ["<mode>", "exact, conventional:TIME, predictive[:TIME], atga[:KEY=VALUE,...] or live[:TIME]"],
  duration: ["<time>", "simulated time, such as 2s"],
  seed: ["<number>", "for random times"],
  platform: ["<name|file>", "the platform that the task set runs on"],
};

type Flags = ScheduleFlags & SpreadFlags & { set?: [string, string][]; vary?: Variation[] };

const HELP_END = `
The tables go to stdout and the summary to stderr. A missed deadline is a result,
and gives status 0 unless --fail-on-miss is set. A deadlock or a fault gives 126.
Ctrl-C stops the run and still writes the report and the trace.

Examples:
  tandem schedule tasks.yaml --report tasks.html --fail-on-miss
  tandem schedule tasks.yaml --policy edf --set tasks.audio.period=8ms
  tandem schedule tasks.yaml --gantt 1s..1050ms --report tasks.html
  tandem schedule tasks.yaml --trace tasks.trace.json
  tandem schedule tasks.yaml --vary policy=rate-monotonic,edf --vary cores=1,2
  tandem schedule tasks.yaml --cores 2 --vary 'tasks.audio.affinity=0,1,[0,1]'
  tandem schedule tasks.yaml --vary advance=exact,conventional:1ms,atga`;

export function define(command: Command): void {
  const ganttHelp = "what the Gantt chart shows, as in 1s..1050ms; default: the start and the first miss; repeatable";
  const varyHelp = "one row for each of these values, as in policy=edf,fifo; repeatable";
  command
    .description("run a task set on the RTOS model, and see whether it meets its deadlines")
    .usage("<tasks> [options]")
    .argument("<tasks>", "a task set, as a YAML or JSON file")
    .addHelpText("after", HELP_END)
    .optionsGroup("Changes to the task set:")
    .addOption(setOption("override a value, as in tasks.audio.priority=5"));
  for (const [key, [value, help]] of Object.entries(SHORTCUTS)) command.option(`--${key} ${value}`, help);
  command
    .addOption(listOption("--vary <key=values>", varyHelp, (text) => [parseScheduleVariation(text)]))
    .optionsGroup("Limits and results:")
    .option("--fail-on-miss", "exit with status 1 if a deadline is missed")
    .addOption(reportOption("write the results"))
    .addOption(formatOption())
    .addOption(listOption("--gantt <from..to>", ganttHelp, (text) => [parseStretch(text)]))
    .option("--trace <file>", "write the whole schedule as a JSON trace that Perfetto opens")
    .addOption(timeoutOption())
    .addOption(jobsOption("threads that share the cores' work; with --vary, rows at once"))
    .addOption(parallelOption())
    .addOption(rootOption())
    .addOption(quietOption());
  addClusterOptions(command).action(async (path: string, flags: Flags) => {
    const settings = readSettings(flags);
    if (flags.vary) return (await import("./schedule-sweep.js")).runScheduleSweep(path, settings, flags.vary, command);
    if (flags.shard || flags.shards) throw new InputError(`--${flags.shard ? "shard" : "slurm"} needs --vary`);
    return runSchedule(path, settings, flags);
  });
}

function readSettings(flags: Flags): Record<string, string> {
  const given = Object.entries(flags).filter(([key]) => Object.hasOwn(SHORTCUTS, key));
  return Object.fromEntries([...(flags.set ?? []), ...given]);
}

/** A mode has commas of its own, as in `atga:fallback=1us,accumulate=off`. */
function parseScheduleVariation(text: string): Variation {
  const [key, pieces] = parseVariation(text);
  if (key !== "advance") return [key, pieces];
  const modes: string[] = [];
  for (const piece of pieces) modes.push(modes.length > 0 && /^\w+=/.test(piece) ? `${modes.pop()},${piece}` : piece);
  return [key, modes];
}

function parseStretch(text: string): Stretch {
  const ends = text.split("..");
  if (ends.length !== 2) throw new InputError(`"${text}" is not FROM..TO, such as 1s..1050ms`);
  const [fromNs, toNs] = ends.map(parseNs);
  if (toNs <= fromNs) throw new InputError(`"${text}" does not end after it starts`);
  return { fromNs, toNs };
}
