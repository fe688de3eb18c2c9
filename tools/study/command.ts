/** A command that measures some parts and prints each as Markdown, which can also go between a page's markers. */
import { Command, type Option } from "commander";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import writeFileAtomic from "write-file-atomic";
import { InputError } from "../../glue/index.js";
import { parseCount } from "../../glue/units.js";
import { parseList, valueOption } from "../cli/options.js";
import { runProgram } from "../cli/program.js";
import { counted } from "../output/format.js";
import { print, tell } from "../output/streams.js";
import { replacePart } from "./markdown.js";
import { serveThread } from "./thread.js";
import { simulateTrial } from "./trial.js";

export interface StudySettings {
  runs: number;
  small?: boolean;
}

export interface StudyCommand<Settings, Context> {
  script: string;
  description: string;
  page: string;
  options?: Option[];
  parts: Record<string, (context: Context) => Promise<string[]>>;
  /** `folder` is for its files. */
  begin(settings: Settings, folder: string): Context;
  end?(context: Context): void;
  /** Answers `runInThread`. By default, a request is a `Trial`. */
  inThread?(request: never): Promise<object>;
}

/** From the bundle in dist/. */
export const projectFile = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export async function runStudy<Settings extends StudySettings, Context>(
  study: StudyCommand<Settings, Context>,
): Promise<void> {
  if (!isMainThread) return serveThread(study.inThread ?? simulateTrial);
  await runProgram(new Command(`npm run ${study.script} --`), (program) => {
    program.description(study.description).addOption(choicesOption("--parts <list>", "what to measure", study.parts));
    for (const option of study.options ?? []) program.addOption(option);
    program
      .addOption(valueOption("--runs <count>", "each time is the median of this many runs", parseCount).default(3))
      .option("--small", "use small inputs, which start-up dominates")
      .option("--write", `also put the results in ${study.page}`)
      .action((flags) => measure(study, flags));
  });
}

/** Takes some of the keys of `choices`; by default, all. */
export function choicesOption(flags: string, help: string, choices: object): Option {
  const names = Object.keys(choices);
  const parse = (text: string): string[] =>
    [...new Set(parseList(text))].map((name) => {
      if (!names.includes(name)) throw new InputError(`"${name}" is not one of ${names.join(", ")}`);
      return name;
    });
  return valueOption(flags, help, parse).default(names, names.join(","));
}

async function measure<Settings extends StudySettings, Context>(
  { script, page, parts, begin, end }: StudyCommand<Settings, Context>,
  flags: Settings & { parts: string[]; write?: boolean },
): Promise<void> {
  const pageWith = (part: string, lines: string[]): string =>
    replacePart(readFileSync(projectFile(page), "utf8"), part, lines);
  // A missing marker must not show only after minutes of work.
  if (flags.write) for (const part of flags.parts) pageWith(part, []);
  const folder = mkdtempSync(join(tmpdir(), "tandem-study-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  process.once("SIGINT", () => process.exit(130));
  const context = begin(flags, folder);
  const machine = `Node ${process.version} on ${counted(cpus().length, "core")} of ${cpus()[0]?.model ?? process.arch}`;
  const method = `From \`npm run ${script} -- --runs ${flags.runs}${flags.small ? " --small" : ""}\`; ${machine}.`;
  for (const [index, part] of flags.parts.entries()) {
    tell(`measuring ${part} (${index + 1} of ${flags.parts.length})`);
    const lines = [...(await parts[part](context)), "", method];
    print([`## ${part[0].toUpperCase()}${part.slice(1)}`, "", ...lines, ""]);
    if (flags.write) writeFileAtomic.sync(projectFile(page), pageWith(part, lines));
  }
  end?.(context);
}
