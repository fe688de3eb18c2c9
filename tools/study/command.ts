/** A command that measures some parts and prints each as Markdown, which can also go between a page's markers. */
import { type Argument, Command, type Option } from "commander";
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
import { markdownTable, replacePart, type Row, updateRows } from "./markdown.js";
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
  /** Its values are the settings' `operands`. */
  operands?: Argument;
  options?: Option[];
  /** Those of its own options that the line about the method must repeat. */
  methodOptions?(settings: Settings): string[];
  parts: Record<string, (context: Context) => Promise<string[]>>;
  /** A table that the parts fill. It is printed before them. In the page, the rows of other parts stay. */
  summary?: { name: string; rows(context: Context): Row[] };
  /** `folder` is for its files. */
  begin(settings: Settings, folder: string): Context;
  end?(context: Context): void;
  /** Answers `runInThread`. By default, a request is a `Trial`. */
  inThread?(request: never): Promise<object>;
}

type Flags<Settings> = Settings & { parts: string[]; write?: boolean };

/** From the bundle in dist/. */
export const projectFile = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export async function runStudy<Settings extends StudySettings, Context>(
  study: StudyCommand<Settings, Context>,
): Promise<void> {
  if (!isMainThread) return serveThread(study.inThread ?? simulateTrial);
  await runProgram(new Command(`npm run ${study.script} --`), (program) => {
    program.description(study.description).addOption(choicesOption("--parts <list>", "what to measure", study.parts));
    if (study.operands) program.addArgument(study.operands);
    for (const option of study.options ?? []) program.addOption(option);
    program
      .addOption(valueOption("--runs <count>", "each time is the median of this many runs", parseCount).default(3))
      .option("--small", "use small inputs, which start-up dominates")
      .option("--write", `also put the results in ${study.page}`)
      .action(() => measure(study, { ...program.opts<Flags<Settings>>(), operands: program.args }));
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
  { script, page, methodOptions, parts, summary, begin, end }: StudyCommand<Settings, Context>,
  flags: Flags<Settings>,
): Promise<void> {
  const readPage = (): string => readFileSync(projectFile(page), "utf8");
  const write = (part: string, lines: string[]): void =>
    writeFileAtomic.sync(projectFile(page), replacePart(readPage(), part, lines));
  // A missing marker must not show only after minutes of work.
  if (flags.write) for (const part of flags.parts.concat(summary?.name ?? [])) replacePart(readPage(), part, []);
  const folder = mkdtempSync(join(tmpdir(), "tandem-study-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  process.once("SIGINT", () => process.exit(130));
  const context = begin(flags, folder);
  const machine = `Node ${process.version} on ${counted(cpus().length, "core")} of ${cpus()[0]?.model ?? process.arch}`;
  const options = [`--runs ${flags.runs}`, ...(methodOptions?.(flags) ?? []), ...(flags.small ? ["--small"] : [])];
  const method = `From \`npm run ${script} -- ${options.join(" ")}\`; ${machine}.`;
  const heldBack: string[] = [];
  for (const [index, part] of flags.parts.entries()) {
    tell(`measuring ${part} (${index + 1} of ${flags.parts.length})`);
    const lines = [...(await parts[part](context)), "", method];
    const rows = summary?.rows(context) ?? [];
    if (summary) heldBack.push(...section(part, lines));
    else print(section(part, lines));
    if (flags.write) write(part, lines);
    if (flags.write && summary && rows.length > 0) write(summary.name, updateRows(readPage(), summary.name, rows));
  }
  const rows = summary?.rows(context) ?? [];
  if (summary && rows.length > 0) print(section(summary.name, markdownTable(rows)));
  print(heldBack);
  end?.(context);
}

function section(name: string, lines: string[]): string[] {
  return [`## ${name[0].toUpperCase()}${name.slice(1)}`, "", ...lines, ""];
}
