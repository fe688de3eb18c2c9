import type { Command } from "commander";
import type { Profile, ProfileEntry } from "../../glue/api.js";
import { parseCount } from "../../glue/units.js";
import { counted, formatCount, formatShare } from "../output/format.js";
import { print } from "../output/streams.js";
import { renderTable } from "../output/table.js";
import { GuestConsole } from "./guest-console.js";
import { addGuestArguments, addRunOptions, type Flags, readJob, valueOption } from "./options.js";
import { runGuest } from "./run-guest.js";

const HELP_END = `
The whole run is interpreted. The table follows the guest's output on stdout.
Self cycles are spent in the function itself; total cycles include its callees.

Examples:
  tandem profile app.elf --top 10 -- in.bmp out.jpg
  tandem profile app.elf --report app.profile.json
  tandem run app.elf --impl stages.ts --timing profile:app.profile.json`;

export function define(command: Command): void {
  command.description("show the calls and cycles of each function").addHelpText("after", HELP_END);
  addGuestArguments(command);
  addRunOptions(command, "save the profile as JSON, for --timing profile:FILE");
  command.addOption(valueOption("--top <count>", "how many functions the table shows", parseCount).default(30));
  command.action(async (image: string, args: string[], flags: Flags & { top: number }) => {
    const job = await readJob(image, args, flags);
    job.load.profile = true;
    job.pick = { native: "none" };
    const terminal = new GuestConsole(job.quiet);
    const profile = await runGuest(job, terminal, (_, simulator) => simulator.profile());
    print([...terminal.separatorOnStdout(), ...renderProfile(profile, flags.top)]);
  });
}

function renderProfile({ functions, cycles }: Profile, maxRows: number): string[] {
  const lines = renderTable<ProfileEntry>(
    [
      { title: "calls", cell: ({ calls }) => formatCount(calls) },
      { title: "self cycles", cell: ({ selfCycles }) => formatCount(selfCycles) },
      { title: "self", cell: ({ selfCycles }) => formatShare(selfCycles, cycles) },
      { title: "total cycles", cell: ({ totalCycles }) => formatCount(totalCycles) },
      { title: "total", cell: ({ totalCycles }) => formatShare(totalCycles, cycles) },
      { title: "function", cell: ({ name }) => name, align: "left" },
    ],
    functions.slice(0, maxRows),
  );
  const rest = functions.slice(maxRows);
  if (rest.length === 0) return lines;
  const share = formatShare(
    rest.reduce((sum, { selfCycles }) => sum + selfCycles, 0),
    cycles,
  );
  return [...lines, `and ${counted(rest.length, "more function")} with ${share} of the cycles; see --top`];
}
