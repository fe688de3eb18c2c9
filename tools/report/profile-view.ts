import type { Candidates, Profile, ProfileEntry } from "../../glue/api.js";
import { hex32 } from "../../glue/inspect.js";
import { counted, formatCount, formatMeasure, formatShare } from "../output/format.js";
import { describeEnding } from "../output/run-summary.js";
import type { Column } from "../output/table.js";
import { type Block, heading, type Medium, table, text } from "./blocks.js";

/** A longer call chain loses its middle. */
const CHAIN_ENDS: Record<Medium, number> = { terminal: 3, page: 12 };

export function profileView(profile: Profile, medium: Medium, title: string): Block[] {
  const start = [heading(title), text(describeProfile(profile))];
  if (medium === "terminal") return [...start, ...profileTables(profile)];
  return [
    ...start,
    ...caveatsOf(profile).map((caveat): Block => ({ kind: "warning", text: caveat })),
    ...(profile.paths.length > 0 && profile.cycles > 0 ? [{ kind: "flame", profile } as const] : []),
    ...stackTable(profile, medium, Infinity),
    heading("Functions"),
    ...functionTable(profile, medium, Infinity),
  ];
}

/** For a terminal, where the last lines are those in sight. */
export function profileTables(profile: Profile, maxRows = Infinity): Block[] {
  const caveats = caveatsOf(profile);
  return [
    ...functionTable(profile, "terminal", maxRows),
    ...stackTable(profile, "terminal", maxRows),
    ...(caveats.length > 0 ? [heading("Note"), ...caveats.map(text)] : []),
  ];
}

/** Why its figures are not those of a whole run. */
export function caveatsOf({ outcome = "exited", exitCode = 0, pathsTruncated }: Profile): string[] {
  const ending = describeEnding({ outcome, exitCode });
  return [
    ...(outcome === "exited" ? [] : [`The guest ${ending}, so this profile is of the run up to there.`]),
    ...(pathsTruncated
      ? ["The call tree was full, so some calls are roots, and their callers' totals lack them. Self cycles are exact."]
      : []),
  ];
}

function describeProfile({ cycles, instructions, cpu, platform, core, outcome, exitCode = 0 }: Profile): string {
  const target = platform === undefined ? cpu : `${core} (${cpu}) of ${platform}`;
  const ending = outcome === "exited" ? `; the guest ${describeEnding({ outcome, exitCode })}` : "";
  return `${counted(cycles, "cycle")} and ${counted(instructions, "instruction")}${target ? ` on ${target}` : ""}${ending}.`;
}

function functionTable({ functions, cycles }: Profile, medium: Medium, maxRows: number): Block[] {
  const name: Column<ProfileEntry> = { title: "function", cell: (entry) => entry.name, align: "left" };
  const figures: Column<ProfileEntry>[] = [
    { title: "calls", cell: ({ calls }) => formatCount(calls) },
    { title: "self cycles", cell: ({ selfCycles }) => formatCount(selfCycles) },
    { title: "self", cell: ({ selfCycles }) => formatShare(selfCycles, cycles) },
    { title: "total cycles", cell: ({ totalCycles }) => formatCount(totalCycles) },
    { title: "total", cell: ({ totalCycles }) => formatShare(totalCycles, cycles) },
  ];
  // A page wraps a long name and may be too narrow for the last column. A terminal does not wrap within a column.
  const shown = table(medium === "page" ? [name, ...figures] : [...figures, name], functions.slice(0, maxRows));
  const rest = functions.slice(maxRows);
  if (rest.length === 0) return [shown];
  const restCycles = rest.reduce((sum, { selfCycles }) => sum + selfCycles, 0);
  const share = formatShare(restCycles, cycles);
  return [shown, text(`and ${counted(rest.length, "more function")} with ${share} of the cycles; see --top`)];
}

function stackTable({ stacks }: Profile, medium: Medium, maxRows: number): Block[] {
  if (stacks.length === 0) return [];
  const shown = table<Profile["stacks"][number]>(
    [
      { title: "stack top", cell: ({ top }) => hex32(top) },
      { title: "peak bytes", cell: ({ peakBytes }) => formatCount(peakBytes) },
      { title: "reached in", cell: ({ callChain }) => describeChain(callChain, medium), align: "left" },
    ],
    stacks.toSorted((a, b) => b.peakBytes - a.peakBytes).slice(0, maxRows),
  );
  return [heading("Peak stack use"), shown, ...mentionRest(stacks.length - maxRows, "more stack")];
}

export function describeChain(innermostFirst: string[], medium: Medium): string {
  const endLength = CHAIN_ENDS[medium];
  const names = innermostFirst.toReversed();
  const hidden = names.length - 2 * endLength;
  if (hidden > 1) names.splice(endLength, hidden, `(${formatCount(hidden)} more)`);
  return names.join(" > ");
}

export function candidatesTable({ functions }: Candidates, maxRows: number): Block[] {
  if (functions.length === 0) return [text("No function is a candidate for adaptive synchronisation.")];
  const shown = table<Candidates["functions"][number]>(
    [
      { title: "transactions", cell: ({ transactions }) => formatCount(transactions) },
      { title: "IRQ factor", cell: ({ irqFactor }) => formatMeasure(irqFactor) },
      { title: "relevant callees", cell: ({ relevantCallees }) => formatCount(relevantCallees) },
      { title: "annotate", cell: ({ annotate }) => (annotate ? "yes" : "no"), align: "left" },
      { title: "function", cell: ({ name }) => name, align: "left" },
    ],
    functions.slice(0, maxRows),
  );
  return [shown, ...mentionRest(functions.length - maxRows, "more function")];
}

function mentionRest(count: number, noun: string): Block[] {
  return count > 0 ? [text(`and ${counted(count, noun)}; see --top`)] : [];
}
