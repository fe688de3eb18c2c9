/** The arguments and options that the commands which run a guest share. */
import { type Command, Option } from "commander";
import type { LoadOptions, PickOptions, RunOptions } from "../../glue/api.js";
import { InputError, splitPatterns } from "../../glue/inspect.js";
import { readParallelOptions } from "../../glue/threads/options.js";
import { parseAddress, parseCount, parseFrequencyHz, parseSeconds } from "../../glue/units.js";
import type { Saved } from "../report/saved.js";
import { listInputFiles, prepareOutputs } from "./job-outputs.js";
import { parseSetting } from "./settings.js";

export interface Flags extends Pick<
  LoadOptions,
  "cpu" | "ram" | "unmapped" | "root" | "allowSystem" | "jobs" | "parallel"
> {
  native?: string[];
  impl?: string[];
  cflags?: string[];
  timing?: string[];
  verify?: boolean;
  saveFit?: string;
  candidates?: string;
  platform?: string;
  set?: [key: string, value: string][];
  /** A sweep takes each; otherwise the last one counts. */
  sync?: string[];
  clock?: number;
  maxCycles?: number;
  timeout?: number;
  report?: string[];
  quiet?: boolean;
}

/** What a command line asks for, in the library's terms. */
export interface Job {
  image: string;
  load: LoadOptions;
  pick: PickOptions;
  limits: Pick<RunOptions, "maxCycles" | "timeoutSeconds">;
  quiet: boolean;
  /** Does nothing without `--report`. */
  saveReport(report: Saved): void;
  /** With `--save-fit`. */
  saveFit?(fit: object): void;
  /** With `--candidates`. */
  saveCandidates?(candidates: object): void;
}

const NATIVE_MODES = ["auto", "none", "all"] as const;

/** An option whose value `parse` reads. Its errors get the option's name. */
export function valueOption<Value>(
  flags: string,
  help: string,
  parse: (text: string, before?: Value) => Value,
): Option {
  const option = new Option(flags, help);
  return option.argParser((text: string, before: Value) => {
    try {
      return parse(text, before);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${option.long}: ${error.message}`) : error;
    }
  });
}

/** Can be repeated. */
export function listOption<Item>(flags: string, help: string, parse: (text: string) => Item[]): Option {
  return valueOption<Item[]>(flags, help, (text, before = []) => [...before, ...parse(text)]);
}

export function reportOption(help: string): Option {
  return listOption("--report <file>", `${help}: as CSV (.csv), a page (.html) or else JSON; repeatable`, (file) => [
    file,
  ]);
}

export function setOption(help: string): Option {
  return listOption("--set <key=value>", `${help}; repeatable`, (text) => [parseSetting(text)]);
}

export function rootOption(): Option {
  return new Option("--root <folder>", "confines the guest's files; default: the working folder");
}

export function timeoutOption(): Option {
  return valueOption("--timeout <time>", "stop a run after this much host time, such as 30s", parseSeconds);
}

export function jobsOption(help: string): Option {
  return valueOption(
    "-j, --jobs <count>",
    `${help}; default: 1`,
    (text) => readParallelOptions({ jobs: parseCount(text) }).jobs,
  );
}

export function parallelOption(): Option {
  const help = "how far a thread works ahead of the others: atga+ (the default), dynamic or static[:TIME]";
  return valueOption("--parallel <scheme>", help, (parallel) => (readParallelOptions({ parallel }), parallel));
}

export function quietOption(): Option {
  return new Option("-q, --quiet", "no summary and no progress");
}

export function parseList(text: string): string[] {
  const items = splitPatterns(text);
  if (items.length === 0) throw new InputError("the list is empty");
  return items;
}

export function addGuestArguments(command: Command): Command {
  return command
    .usage("<image> [options] [-- guest arguments]")
    .argument("<image>", "an ARM ELF executable")
    .argument("[guest arguments...]", "what follows -- goes to the guest");
}

export function addNativeOptions(command: Command, nativeHelp: string): Command {
  const timingHelp =
    "what a native call costs: counted (exact; translated code only), fitted (the default for equivalents), " +
    "fitted:FILE, first-call, profile:FILE, fixed:N";
  const implHelp = "equivalents in AssemblyScript (.ts), C (.c) or WebAssembly (.wasm); repeatable";
  const cflagsHelp = "compiler options for the C equivalents, split as a shell would; repeatable";
  return command
    .optionsGroup("Native code:")
    .addOption(listOption("--native <functions>", nativeHelp, parseList))
    .addOption(listOption("--impl <file>", implHelp, (file) => [file]))
    .addOption(listOption("--cflags <text>", cflagsHelp, (text) => [text]))
    .addOption(listOption("--timing <[function=]mode>", `${timingHelp}; repeatable`, (entry) => [entry]))
    .option("--verify", "run each call of an equivalent both ways, and stop at the first difference");
}

export function addRunOptions(command: Command, reportHelp: string): Command {
  const ramHelp = "add RAM in the 256 MiB window of this address; repeatable";
  const syncHelp =
    "how cores and devices keep time: exact (the default), lockstep, quantum:TIME[,mooc=off], or " +
    "adaptive[:KEY=VALUE,...] with the keys base, min, a, b, c, at and candidates";
  const unmappedHelp =
    "outside RAM, stop the run (the default), raise an abort in the guest, or let peripheral addresses read as zero";
  return command
    .optionsGroup("Target:")
    .option("--cpu <core>", "default: the core that the image names")
    .addOption(valueOption("--clock <frequency>", "such as 48MHz; default: 100MHz", parseFrequencyHz))
    .option(
      "--platform <name|file>",
      "realview-eb, mps2-an385, mps2-an386, or a YAML or JSON file of memories, devices, caches and cores",
    )
    .addOption(setOption("override a value of the platform, as in caches.l1d.size=16KiB"))
    .addOption(listOption("--sync <mode>", syncHelp, (mode) => [mode.trim()]))
    .addOption(listOption("--ram <address>", ramHelp, (text) => [parseAddress(text)]))
    .addOption(new Option("--unmapped <action>", unmappedHelp).choices(["stop", "abort", "zero"]))
    .optionsGroup("Access to the host:")
    .addOption(rootOption())
    .option("--allow-system", "let the guest run host commands")
    .optionsGroup("Limits and results:")
    .addOption(valueOption("--max-cycles <count>", "stop a run after this many cycles, such as 1e9", parseCount))
    .addOption(timeoutOption())
    .addOption(reportOption(reportHelp))
    .addOption(quietOption());
}

export function addThreadOptions(command: Command): Command {
  return command
    .optionsGroup("Threads:")
    .addOption(jobsOption("share a platform's processors among so many threads, with the same results"))
    .addOption(parallelOption());
}

/** Not for a sweep, whose jobs are rows. */
export function shareAmongThreads({ load }: Job, { jobs, parallel }: Flags): void {
  Object.assign(load, { jobs, parallel });
}

export async function readJob(image: string, args: string[], flags: Flags): Promise<Job> {
  requireSeparator(args);
  const { cpu, clock, platform, set, ram, unmapped, root, allowSystem, impl, timing, verify } = flags;
  if (set && platform === undefined) throw new InputError("--set needs --platform");
  if (ram && platform !== undefined) throw new InputError("--ram does not go with --platform; give that a memory");
  const pick = { native: readNative(flags.native), impl, cflags: await splitCflags(flags.cflags), timing, verify };
  const target = { cpu, clockHz: clock, platform, platformSettings: set && Object.fromEntries(set) };
  return {
    image,
    load: { args, ...target, sync: flags.sync?.at(-1), ram, unmapped, root, allowSystem },
    pick,
    limits: { maxCycles: flags.maxCycles, timeoutSeconds: flags.timeout },
    quiet: flags.quiet ?? false,
    ...(await prepareOutputs(flags, listInputFiles(image, args, flags))),
  };
}

async function splitCflags(texts: string[] | undefined): Promise<string[] | undefined> {
  if (!texts) return undefined;
  const { split } = await import("shlex");
  return texts.flatMap((text) => {
    try {
      return split(text);
    } catch {
      throw new InputError(`--cflags: a quote or an escape is not finished in ${text}`);
    }
  });
}

/** Otherwise `--native dct quantize` would quietly hand `quantize` to the guest. */
function requireSeparator(args: string[]): void {
  const separator = process.argv.indexOf("--");
  if (args.length <= (separator < 0 ? 0 : process.argv.length - separator - 1)) return;
  throw new InputError(`unexpected argument "${args[0]}"; put the guest's arguments after --, and commas in lists`);
}

function readNative(patterns: string[] | undefined): PickOptions["native"] {
  const mode = NATIVE_MODES.find((candidate) => patterns?.includes(candidate));
  if (mode && patterns!.some((pattern) => pattern !== mode)) {
    throw new InputError(`--native: "${mode}" is a mode, and cannot be combined with other modes or with functions`);
  }
  return mode ?? patterns;
}
