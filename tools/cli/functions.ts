import type { Command } from "commander";
import { type FunctionInfo, hex32, listFunctions } from "../../glue/inspect.js";
import { print, tell } from "../output/streams.js";
import { parseList } from "./options.js";

const HELP_END = `
Every name shown is accepted by --native, --timing and disasm.

Examples:
  tandem functions app.elf
  tandem functions app.elf 'huff*,stages.c:*'`;

export function define(command: Command): void {
  command
    .description("list the functions that can be picked")
    .argument("<image>", "an ARM ELF executable")
    .argument("[functions...]", "names, wildcards or addresses; default: all")
    .addHelpText("after", HELP_END)
    .action((image: string, lists: string[]) => {
      const functions = listFunctions(image, lists.flatMap(parseList));
      if (functions.length === 0) return tell(`${image} is stripped, so pick functions by address, such as 0x8124`);
      print([row("address", "bytes", "state", "function"), ...functions.map(describe)]);
    });
}

function describe({ address, sizeBytes, thumb, name, aliases }: FunctionInfo): string {
  const otherNames = aliases.length > 0 ? `  (also ${aliases.join(", ")})` : "";
  return row(hex32(address), String(sizeBytes), thumb ? "thumb" : "arm", name + otherNames);
}

/** Fixed widths, because laying out a table takes a second for 5,000 rows. */
function row(address: string, size: string, state: string, name: string): string {
  return `${address.padEnd(10)} ${size.padStart(7)}  ${state.padEnd(5)}  ${name}`;
}
