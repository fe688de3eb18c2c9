/** Connects the traces to a machine that has not run yet. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { LoadOptions, TraceOptions } from "../api.js";
import type { Guest } from "../machine/guest.js";
import type { Machine } from "../machine/machine.js";
import { findWithClones } from "../picks/clones.js";
import { Recorder } from "../profile/recorder.js";
import type { Routine } from "../profile/sites.js";
import { traceInstructions } from "./instructions.js";
import type { Scope, TracedCore } from "./scope.js";
import { traceSignals } from "./signals.js";
import { traceTimeline } from "./timeline.js";

/** Returns the function that ends them. */
export async function startTraces(machine: Machine, { traces = [], profile }: LoadOptions): Promise<() => void> {
  const formats = traces.map(({ format }) => format);
  const repeated = formats.find((format, index) => formats.indexOf(format) !== index);
  if (repeated) throw new InputError(`there can be only one trace in the format "${repeated}"`);
  if (profile && formats.includes("perfetto")) throw new InputError("a Perfetto trace does not go with a profile");
  const cores = formats.some((format) => format !== "vcd") ? machine.guests.map(observe) : [];
  const ends: (() => void)[] = [];
  for (const trace of traces) {
    const scope = scopeOf(trace, machine.guests);
    if (trace.format === "instructions") ends.push(await traceInstructions(cores, scope));
    else ends.push(trace.format === "vcd" ? traceSignals(machine, scope) : traceTimeline(cores, scope));
  }
  return () => {
    for (const { recorder } of cores.splice(0)) recorder.settle();
    for (const end of ends.splice(0)) end();
  };
}

function observe(guest: Guest): TracedCore {
  const { core, calls } = guest.processor;
  const recorder = guest.recorder ?? new Recorder(core, guest.image.symbols, calls);
  core.observer = recorder;
  return { guest, recorder };
}

function scopeOf({ write, functions, fromCycles = 0, untilCycles = Infinity }: TraceOptions, guests: Guest[]): Scope {
  if (!functions) return { write, fromCycles, untilCycles, takes: undefined };
  const tables = [...new Set(guests.map(({ image }) => image.symbols))];
  const chosen = new Set(
    functions.flatMap((pattern) => {
      const owners = tables.filter((symbols) => symbols.matchFunctions(pattern).length > 0);
      // Without an owner, this names the near misses.
      const found = (owners.length > 0 ? owners : tables).flatMap((symbols) => findWithClones(symbols, pattern));
      if (found.some(({ aliases }) => aliases.length === 0))
        throw new InputError(printable(`no function has the address ${pattern}, so it cannot be traced alone`));
      return found;
    }),
  );
  return { write, fromCycles, untilCycles, takes: ({ symbol }: Routine) => chosen.has(symbol!) };
}
