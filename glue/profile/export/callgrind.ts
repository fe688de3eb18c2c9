/** The Callgrind format, which KCachegrind and `callgrind_annotate` read. */
import { hex32 } from "../../../iss/bits.js";
import { printable } from "../../../iss/elf/printable.js";
import { InputError } from "../../../iss/errors.js";
import type { Profile } from "../../api.js";
import { distinctNames, TOP_NAME } from "./tree.js";

type Arc = Profile["arcs"][number];

export function renderCallgrind(profile: Profile): string {
  const { image, cycles, functions, code, arcs } = profile;
  const names = [...distinctNames(profile), TOP_NAME];
  const addresses = [...functions.map(({ address }) => address), 0];
  const costs = names.map((): string[] => []);
  for (const { function: index, address, cycles } of code) costs[index].push(`${hex32(address)} ${cycles}`);
  // Viewers take a function's inclusive cost from its callers if it has any, so a root needs one too.
  for (const { caller, callee, calls, cycles } of [...arcs, ...arcsToRoots(profile)]) {
    if (calls === 0 && cycles === 0) continue;
    // A jump into the middle of a function is no call, but after `calls=0` the cost would be read as the caller's own.
    const count = Math.max(calls, 1);
    const [from, to] = [caller, callee].map((index) => hex32(addresses[index]));
    costs[caller].push(`cfn=(${callee + 1})`, `calls=${count} ${to}`, `${from} ${cycles}`);
  }
  const lines = [
    "# callgrind format",
    "version: 1",
    "creator: Tandem",
    `cmd: ${printable(image.name)}`,
    "positions: instr",
    // Calls have no count of instructions, so a second event would have wrong inclusive costs.
    "events: Cycles",
    `summary: ${cycles}`,
    "",
    `ob=(1) ${printable(image.name)}`,
    "fl=(1) ???",
    // Each name follows a number, so one that starts with `(1)` is not taken for that.
    ...names.map((name, index) => `fn=(${index + 1}) ${name}`),
    ...costs.flatMap((own, index) => ["", `fn=(${index + 1})`, ...own]),
    "",
    `totals: ${cycles}`,
  ];
  return `${lines.join("\n")}\n`;
}

/** What each function has beyond the calls of other functions. */
function arcsToRoots({ functions, arcs }: Profile): Arc[] {
  const caller = functions.length;
  const rest = functions.map(({ calls, totalCycles }, callee) => ({ caller, callee, calls, cycles: totalCycles }));
  for (const { callee, calls, cycles } of arcs) {
    rest[callee].calls -= calls;
    rest[callee].cycles -= cycles;
  }
  const damaged = rest.find(({ calls, cycles }) => calls < 0 || cycles < 0);
  if (!damaged) return rest;
  const name = printable(functions[damaged.callee].name);
  throw new InputError(`the profile is damaged: the "arcs" to ${name} have more calls or cycles than it has`);
}
