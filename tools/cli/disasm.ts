import type { Command } from "commander";
import { disassemble, hex32, type ListingLine } from "../../glue/inspect.js";
import { print } from "../output/streams.js";
import { parseList } from "./options.js";

const HELP_END = `
In a stripped image, give an address, plus 1 for Thumb code on an ARM7 or ARM9.

Examples:
  tandem disasm app.elf dct
  tandem disasm app.elf 0x8124
  tandem disasm app.elf | less`;

export function define(command: Command): void {
  command
    .description("disassemble functions, or the whole image")
    .argument("<image>", "an ARM ELF executable")
    .argument("[functions...]", "names, wildcards or addresses; default: every executable segment")
    .addHelpText("after", HELP_END)
    .action(async (image: string, lists: string[]) =>
      print(render(await disassemble(image, lists.flatMap(parseList)))),
    );
}

function* render(listing: Iterable<ListingLine>): Iterable<string> {
  let isFirst = true;
  for (const { label, address, encoding, text, comment } of listing) {
    if (label !== undefined) yield `${isFirst ? "" : "\n"}${label}:`;
    isFirst = false;
    const aligned = text.replace(/^(\S+) /, (_, mnemonic: string) => `${mnemonic.padEnd(7)} `);
    yield `  ${hex32(address)}  ${encoding.padEnd(9)}  ${comment ? `${aligned.padEnd(28)} @ ${comment}` : aligned}`;
  }
}
