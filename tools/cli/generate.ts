import { type Command, Option } from "commander";
import { Document, isMap, isSeq, visit } from "yaml";
import { InputError } from "../../glue/inspect.js";
import { generateTaskSet, type GeneratorOptions } from "../../glue/schedule/generate.js";
import { parseCount } from "../../glue/units.js";
import { print } from "../output/streams.js";
import { valueOption } from "./options.js";

const HELP_END = `
The sets are those of Razaghi's dissertation (2014), with periods of 10 to 100 ms.
The same options always give the same file.

Example:
  tandem generate --kind L --load heavy --cores 2 --seed 7 > tasks.yaml`;

export function define(command: Command): void {
  const kindHelp = "a task takes 0.1% to 10% of a core (S), 0.1% to 40% (M) or 10% to 40% (L)";
  const loadHelp =
    "a core's use is 30% to 60% (light), 60% to 80% (medium), 80% to 100% (heavy), or as given, such as 0.9 or 90%";
  command
    .description("print a random set of periodic tasks, for schedule")
    .addOption(new Option("--kind <size>", kindHelp).choices(["S", "M", "L"]).default("M"))
    .addOption(valueOption("--load <load>", loadHelp, parseLoad).default("medium"))
    .addOption(valueOption("--cores <count>", "the number of cores", parseCount).default(1))
    .addOption(valueOption("--seed <number>", "another one gives another set", parseSeed).default(1))
    .addOption(valueOption("--max-tasks <count>", "the most tasks on a core", parseCount))
    .addHelpText("after", HELP_END)
    .action((flags: GeneratorOptions) => {
      const document = new Document(generateTaskSet(flags), { aliasDuplicateObjects: false });
      // One line for each task.
      visit(document, (_, node, ancestors) => {
        if ((isMap(node) || isSeq(node)) && ancestors.some(isSeq)) node.flow = true;
      });
      const { kind, load, cores, seed, maxTasks } = flags;
      const limit = maxTasks === undefined ? "" : ` --max-tasks ${maxTasks}`;
      print([
        `# tandem generate --kind ${kind} --load ${load} --cores ${cores} --seed ${seed}${limit}`,
        document.toString({ lineWidth: 0 }).trimEnd(),
      ]);
    });
}

function parseLoad(text: string): GeneratorOptions["load"] {
  const [, digits, percent] = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(text.trim()) ?? [];
  // The generator checks a name.
  return digits ? Number(`${digits}e${percent ? -2 : 0}`) : (text as GeneratorOptions["load"]);
}

function parseSeed(text: string): number {
  if (/^\d{1,15}$/.test(text.trim())) return Number(text);
  throw new InputError(`"${text}" is not a whole number, such as 7`);
}
