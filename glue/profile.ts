import type { Profile, ProfileEntry } from "./api.js";
import type { Guest } from "./machine/guest.js";

/** Takes the cycles before the first function's entry, and all those of a stripped image. */
const OUTSIDE = "(no function)";

export function buildProfile(guest: Guest): Profile {
  const { processor, profiled: tracked } = guest;
  const { cycles, core } = processor;
  const totals = processor.calls.totals(tracked.filter(({ calls }) => calls > 0));
  const functions = [...totals].map(([{ symbol, calls, outermostCalls }, total]): ProfileEntry => {
    const { name, address } = symbol;
    return { name, address, calls, outermostCalls, selfCycles: total.selfCycles, totalCycles: total.cycles };
  });
  const rest = functions.reduce((left, { selfCycles }) => left - selfCycles, cycles);
  if (rest > 0)
    functions.push({ name: OUTSIDE, address: 0, calls: 0, outermostCalls: 0, selfCycles: rest, totalCycles: rest });
  functions.sort((a, b) => b.selfCycles - a.selfCycles || a.address - b.address);
  return { format: 1, kind: "profile", image: guest.identify(), cycles, instructions: core.instructions, functions };
}
