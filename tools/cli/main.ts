import { Command } from "commander";
import { InputError } from "../../glue/inspect.js";
import manifest from "../../package.json" with { type: "json" };
import { runProgram } from "./program.js";

const COMMANDS = new Map<string, () => Promise<{ define(command: Command): void }>>([
  ["run", () => import("./run.js")],
  ["sweep", () => import("./sweep.js")],
  ["profile", () => import("./profile.js")],
  ["compare", () => import("./compare.js")],
  ["schedule", () => import("./schedule.js")],
  ["generate", () => import("./generate.js")],
  ["report", () => import("./report.js")],
  ["functions", () => import("./functions.js")],
  ["disasm", () => import("./disasm.js")],
  ["example", () => import("./example.js")],
]);

const HELP_END = `
Examples:
  tandem example                           a starter project, in this folder
  tandem run app.elf -- input.txt          its output and its exact cycle count
  tandem profile app.elf                   where the cycles go
  tandem sweep app.elf --native dct,scan   what going native buys and costs
  tandem compare base.json app.elf         whether the cycles have grown
  tandem schedule tasks.yaml               whether tasks meet their deadlines
  tandem report s.json --report s.html     saved results as a page with a plot
  tandem run --help                        the options of one command

The exit status is the guest's, or 124 (a limit was reached), 125 (bad usage or
input), 126 (a fault or a deadlock) or 130 (interrupted). A comparison that fails
gives 1.`;

await runProgram(new Command("tandem"), async (program) => {
  const first = process.argv.slice(2).find((word) => word !== "--");
  if (first === undefined) throw new InputError(`give a command: ${[...COMMANDS.keys()].join(", ")}; see --help`);
  program
    .description("Runs ARM ELF images and counts their cycles. Any function can run natively, as WebAssembly.")
    .version(manifest.version)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText("after", HELP_END);
  // A command loads only its own code; help and suggestions need all of them.
  for (const [name, load] of COMMANDS) {
    if (name === first || !COMMANDS.has(first)) (await load()).define(program.command(name));
  }
});
