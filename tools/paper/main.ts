import { Command, type Option } from "commander";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import writeFileAtomic from "write-file-atomic";
import { APPLICATIONS } from "../../firmware/inputs/applications.js";
import { InputError } from "../../glue/index.js";
import { parseCount } from "../../glue/units.js";
import { parseList, valueOption } from "../cli/options.js";
import { runProgram } from "../cli/program.js";
import { counted } from "../output/format.js";
import { print, tell } from "../output/streams.js";
import { accuracy } from "./accuracy.js";
import { replacePart } from "./markdown.js";
import { speed } from "./speed.js";
import { LANGUAGES, projectFile, type Settings, Study } from "./study.js";
import { switchCost } from "./switch-cost.js";
import { paperTables } from "./tables.js";
import { serveTrial } from "./trial.js";

const PARTS = { tables: paperTables, accuracy, speed, switch: switchCost };
const PAGE = "docs/paper.md";

interface Flags extends Settings {
  parts: (keyof typeof PARTS)[];
  write?: boolean;
}

if (isMainThread) await runProgram(new Command("npm run paper --"), define);
else await serveTrial();

function define(program: Command): void {
  program
    .description(
      "Repeats the hybrid-ISS paper's experiments and prints Markdown. The status is 1 if an output differs.",
    )
    .addOption(listOption("--parts <list>", "what to measure", PARTS))
    .addOption(listOption("--applications <list>", "which programs to run", APPLICATIONS))
    .addOption(listOption("--languages <list>", "of the equivalents; Tables 1 to 6 use the first", LANGUAGES))
    .addOption(valueOption("--runs <count>", "each time is the median of this many runs", parseCount).default(3))
    .option("--small", "use small inputs, which start-up dominates")
    .option("--write", `also put the results in ${PAGE}`)
    .action(reproduce);
}

/** Takes some of the keys of `choices`; by default, all. */
function listOption(flags: string, help: string, choices: object): Option {
  const names = Object.keys(choices);
  const parse = (text: string): string[] =>
    [...new Set(parseList(text))].map((name) => {
      if (!names.includes(name)) throw new InputError(`"${name}" is not one of ${names.join(", ")}`);
      return name;
    });
  return valueOption(flags, help, parse).default(names, names.join(","));
}

async function reproduce(flags: Flags): Promise<void> {
  const pageWith = (part: string, lines: string[]): string =>
    replacePart(readFileSync(projectFile(PAGE), "utf8"), part, lines);
  // A missing marker must not show only after minutes of work.
  if (flags.write) for (const part of flags.parts) pageWith(part, []);
  const study = new Study(flags, mkdtempSync(join(tmpdir(), "tandem-paper-")));
  process.once("exit", () => rmSync(study.folder, { recursive: true, force: true }));
  process.once("SIGINT", () => process.exit(130));
  for (const [index, part] of flags.parts.entries()) {
    tell(`measuring ${part} (${index + 1} of ${flags.parts.length})`);
    const lines = [...(await PARTS[part](study)), "", describeSetting(flags)];
    print([`## ${part[0].toUpperCase()}${part.slice(1)}`, "", ...lines, ""]);
    if (flags.write) writeFileAtomic.sync(projectFile(PAGE), pageWith(part, lines));
  }
  if (study.mismatches === 0) return;
  tell(`the output of ${counted(study.mismatches, "run")} differs from the reference`);
  process.exitCode = 1;
}

function describeSetting({ runs, small }: Settings): string {
  const machine = `Node ${process.version} on ${counted(cpus().length, "core")} of ${cpus()[0]?.model ?? process.arch}`;
  return `From \`npm run paper -- --runs ${runs}${small ? " --small" : ""}\`; ${machine}.`;
}
