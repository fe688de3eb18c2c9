/** What GDB's `monitor` passes on. */
import { printable } from "../../../iss/elf/printable.js";
import { InputError } from "../../../iss/errors.js";
import type { Debuggee } from "../debuggee.js";

const MAX_QUOTED_CHARACTERS = 80;

const HELP = `monitor cycles      the cycles since the reset, and those of each core
monitor reset       load the image again and halt at its start; breakpoints stay
monitor focus CORE  let breakpoints be about the image that this core runs
monitor help        this list`;

/** Returns what to print. Throws an `InputError` if it cannot be done. */
export async function runMonitorCommand(debuggee: Debuggee, command: string): Promise<string> {
  const line = command.trim().split(/\s+/).join(" ");
  if (line === "help" || line === "") return HELP;
  if (line === "cycles") return describeCycles(debuggee);
  if (line === "focus" || line.startsWith("focus ")) return focus(debuggee, line.slice("focus ".length));
  // Front ends send these, with OpenOCD in mind.
  if (line === "halt") return "halted";
  if (!["reset", "reset halt", "reset init"].includes(line))
    throw new InputError(`unknown command "${quoted(line)}"; see "monitor help"`);
  await debuggee.reset();
  return 'reset; GDB shows the old registers until the next step or "maintenance flush register-cache"';
}

function describeCycles({ cycles, cores }: Debuggee): string {
  const lines = cores.map(({ name, guest: { wrapper, processor } }) => {
    const counts = `${wrapper.cycles} cycles, ${processor.core.instructions} instructions`;
    return cores.length > 1 ? `${printable(name)}: ${counts}` : counts;
  });
  return [...(cores.length > 1 ? [`${cycles} cycles`] : []), ...lines].join("\n");
}

function focus(debuggee: Debuggee, name: string): string {
  const names = debuggee.cores.map((core) => core.name);
  if (!names.includes(name))
    throw new InputError(`there is no core "${quoted(name)}"; choose from ${printable(names.join(", "))}`);
  debuggee.focus = names.indexOf(name);
  return printable(`breakpoints are now about ${debuggee.cores[debuggee.focus].guest.setup.program.imageName}`);
}

function quoted(text: string): string {
  return printable(text.slice(0, MAX_QUOTED_CHARACTERS));
}
