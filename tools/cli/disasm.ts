import type { Command } from "commander";
import { disassemble, hex32, type ListingLine } from "../../glue/inspect.js";
import type { CostedFunction, CostedLine } from "../../glue/profile/export/listing.js";
import { counted, formatCount, formatShare } from "../output/format.js";
import { print, tell } from "../output/streams.js";
import { parseList } from "./options.js";

const HELP_END = `
In a stripped image, give an address, plus 1 for Thumb code on an ARM7 or ARM9.
With --profile, the default is all code that has run, the hottest function first.

Examples:
  tandem disasm app.elf dct
  tandem disasm app.elf 0x8124
  tandem disasm app.elf | less
  tandem disasm app.elf dct --profile app.profile.json`;

export function define(command: Command): void {
  command
    .description("disassemble functions, or the whole image")
    .argument("<image>", "an ARM ELF executable")
    .argument("[functions...]", "names, wildcards or addresses; default: every executable segment")
    .option("--profile <file>", "show each instruction's runs and cycles, from the JSON that `profile --report` saved")
    .addHelpText("after", HELP_END)
    .action(run);
}

async function run(image: string, lists: string[], flags: { profile?: string }): Promise<void> {
  const patterns = lists.flatMap(parseList);
  if (flags.profile === undefined) return print(render(await disassemble(image, patterns)));
  const { disassembleWithCosts } = await import("../../glue/profile/export/listing.js");
  const { caveatsOf } = await import("../report/profile-view.js");
  const { profile, functions } = await disassembleWithCosts(image, patterns, flags.profile);
  caveatsOf(profile).forEach(tell);
  print(renderWithCosts(functions, profile.cycles));
}

function* render(listing: Iterable<ListingLine>): Iterable<string> {
  let isFirst = true;
  for (const line of listing) {
    if (line.label !== undefined) yield `${isFirst ? "" : "\n"}${line.label}:`;
    isFirst = false;
    yield renderLine(line);
  }
}

function renderLine({ address, encoding, text, comment }: ListingLine): string {
  const aligned = text.replace(/^(\S+) /, (_, mnemonic: string) => `${mnemonic.padEnd(7)} `);
  return `  ${hex32(address)}  ${encoding.padEnd(9)}  ${comment ? `${aligned.padEnd(28)} @ ${comment}` : aligned}`;
}

function* renderWithCosts(functions: CostedFunction[], allCycles: number): Iterable<string> {
  const width = Math.max(formatCount(allCycles).length, "cycles".length) + 2;
  const columns = (runs = "", cycles = "", each = "", share = ""): string =>
    runs.padStart(width) + cycles.padStart(width) + ` ${each.padStart(7)}` + share.padStart(8);
  const columnsOf = ({ cost }: CostedLine): string => {
    if (!cost) return columns();
    const { runs, cycles } = cost;
    const each = runs > 0 ? (cycles / runs).toFixed(1) : "-";
    return columns(formatCount(runs), formatCount(cycles), each, formatShare(cycles, allCycles));
  };
  const withShare = (cycles: number, noun: string): string =>
    `${counted(cycles, noun)} (${formatShare(cycles, allCycles)})`;
  for (const [index, { name, selfCycles, entry, lines }] of functions.entries()) {
    const figures = [
      withShare(selfCycles, "self cycle"),
      ...(entry ? [withShare(entry.totalCycles, "total cycle"), counted(entry.calls, "call")] : []),
    ];
    yield `${index === 0 ? "" : "\n"}${name}: ${figures.join(", ")}`;
    yield columns("runs", "cycles", "per run", "of all");
    for (const line of lines()) yield columnsOf(line) + renderLine(line);
  }
}
