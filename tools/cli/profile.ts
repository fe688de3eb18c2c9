import type { Command } from "commander";
import type { Candidates } from "../../glue/api.js";
import { InputError } from "../../glue/inspect.js";
import { parseCount } from "../../glue/units.js";
import { print, tell } from "../output/streams.js";
import { type Format, FORMATS, isProfileFormat } from "../report/formats.js";
import { candidatesTable, caveatsOf, profileTables } from "../report/profile-view.js";
import { renderBlocks } from "../report/terminal.js";
import { GuestConsole } from "./guest-console.js";
import type { OutputFlags } from "./job-outputs.js";
import {
  addGuestArguments,
  addRunOptions,
  addThreadOptions,
  readJob,
  shareAmongThreads,
  valueOption,
} from "./options.js";
import { formatOption, printResults } from "./result-options.js";
import { runGuest } from "./run-guest.js";

const CANDIDATES_SYNC = "quantum:10us";

const HELP_END = `
The table follows the guest's output on stdout. With another --format, the
guest's output goes to stderr.
Self cycles are spent in the function itself; total cycles include its callees.
A page (.html) has a flame graph. --report also writes files for speedscope
(*.speedscope.json) and KCachegrind (callgrind.out*, *.callgrind).

Examples:
  tandem profile app.elf --top 10 -- in.bmp out.jpg
  tandem profile app.elf --report app.profile.json --report app.html
  tandem disasm app.elf --profile app.profile.json
  tandem run app.elf --impl stages.ts --timing profile:app.profile.json
  tandem profile app.elf --platform board.yaml --candidates c.json
  tandem run app.elf --platform board.yaml --sync adaptive:candidates=c.json`;

type ProfileFlags = OutputFlags & { top: number; format: Format; core?: string; callerFilter: boolean };

export function define(command: Command): void {
  command.description("show the calls and cycles of each function").addHelpText("after", HELP_END);
  addGuestArguments(command);
  addRunOptions(command, "save the profile");
  command.addOption(formatOption(FORMATS));
  command.addOption(valueOption("--top <count>", "how many rows each table shows", parseCount).default(30));
  command.option("--core <name>", "on a platform; default: the first core that runs the image");
  addThreadOptions(command);
  command
    .optionsGroup("Adaptive synchronisation:")
    .option("--candidates <file>", `rank functions for --sync adaptive and save them; default sync: ${CANDIDATES_SYNC}`)
    .option("--no-caller-filter", "also annotate a function whose callees are candidates")
    .action(run);
}

async function run(image: string, args: string[], flags: ProfileFlags): Promise<void> {
  flags.makesProfile = true;
  const job = await readJob(image, args, flags);
  shareAmongThreads(job, flags);
  job.load.profile = true;
  if (job.saveCandidates) {
    if (flags.platform === undefined) throw new InputError("--candidates needs --platform");
    job.load.sync ??= CANDIDATES_SYNC;
    if (!job.load.sync.startsWith("quantum")) throw new InputError("--candidates needs --sync quantum:TIME, or none");
  } else if (!flags.callerFilter) {
    throw new InputError("--no-caller-filter needs --candidates");
  }
  const terminal = new GuestConsole(job.quiet);
  // The guest's output would spoil a file that is taken from stdout.
  if (flags.format !== "table") terminal.streams.stdout = terminal.streams.stderr;
  let candidates: Candidates | undefined;
  const profile = await runGuest(
    job,
    terminal,
    (_, simulator) => {
      if (job.saveCandidates) candidates = simulator.candidates({ callerFilter: flags.callerFilter });
      return simulator.profile({ core: flags.core });
    },
    flags.core,
  );
  try {
    if (candidates) job.saveCandidates?.(candidates);
  } finally {
    if (flags.format === "table") {
      const blocks = candidates ? candidatesTable(candidates, flags.top) : profileTables(profile, flags.top);
      print([...terminal.separatorOnStdout(), ...renderBlocks(blocks)]);
    } else {
      await printResults(profile, flags.format);
      if (isProfileFormat(flags.format)) caveatsOf(profile).forEach(tell);
    }
  }
}
