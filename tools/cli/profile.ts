import type { Command } from "commander";
import { parseCount } from "../../glue/units.js";
import { print } from "../output/streams.js";
import { profileTable } from "../report/run-view.js";
import { renderBlocks } from "../report/terminal.js";
import { GuestConsole } from "./guest-console.js";
import { addGuestArguments, addRunOptions, type Flags, readJob, valueOption } from "./options.js";
import { runGuest } from "./run-guest.js";

const HELP_END = `
The table follows the guest's output on stdout.
Self cycles are spent in the function itself; total cycles include its callees.

Examples:
  tandem profile app.elf --top 10 -- in.bmp out.jpg
  tandem profile app.elf --report app.profile.json
  tandem run app.elf --impl stages.ts --timing profile:app.profile.json`;

export function define(command: Command): void {
  command.description("show the calls and cycles of each function").addHelpText("after", HELP_END);
  addGuestArguments(command);
  addRunOptions(command, "save the profile");
  command.addOption(valueOption("--top <count>", "how many functions the table shows", parseCount).default(30));
  command.action(async (image: string, args: string[], flags: Flags & { top: number }) => {
    const job = await readJob(image, args, flags);
    job.load.profile = true;
    job.pick = { native: "none" };
    const terminal = new GuestConsole(job.quiet);
    const profile = await runGuest(job, terminal, (_, simulator) => simulator.profile());
    print([...terminal.separatorOnStdout(), ...renderBlocks(profileTable(profile, flags.top))]);
  });
}
