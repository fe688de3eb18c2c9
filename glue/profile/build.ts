/** Turns what a recorder has into a profile. Everything is sorted, so the engines that ran leave no trace in it. */
import type { Profile, ProfileEntry, RunReport } from "../api.js";
import type { Guest } from "../machine/guest.js";
import type { CallPaths, Path } from "./call-paths.js";
import type { Recorder } from "./recorder.js";
import type { Routine } from "./sites.js";

export function buildProfile(guest: Guest, recorder: Recorder, report: RunReport | undefined): Profile {
  const { cycles, core, translator } = guest.processor;
  const { paths, stacks } = recorder.calls;
  recorder.settle();
  recorder.replay.settle();
  recorder.calls.accrue(cycles);
  translator.collectCounts();

  const totals = totalCyclesOf(paths);
  const entries = [...entriesOf(paths, totals)].sort(
    ([, a], [, b]) => b.selfCycles - a.selfCycles || a.address - b.address,
  );
  const indexes = new Map(entries.map(([routine], index) => [routine, index]));
  return {
    format: 1,
    kind: "profile",
    image: guest.identify(),
    ...(report && describeRun(report, guest)),
    cycles,
    instructions: core.instructions,
    functions: entries.map(([, entry]) => entry),
    paths: listPaths(paths, indexes),
    ...(paths.isTruncated && { pathsTruncated: true }),
    arcs: listArcs(paths, totals, indexes),
    code: [...recorder.sites.tallies.values()]
      .filter(({ runs, cycles }) => runs !== 0 || cycles !== 0)
      .map(({ address, routine, runs, cycles }) => ({ address, function: indexes.get(routine)!, runs, cycles }))
      .sort((a, b) => a.address - b.address),
    stacks: stacks.all
      .filter(({ deepestPath }) => deepestPath !== undefined)
      .map(({ top, low, deepestPath }) => ({ top, peakBytes: top - low, callChain: chainOf(deepestPath!) }))
      .sort((a, b) => b.top - a.top),
  };
}

function describeRun({ outcome, exitCode, platform, clockHz }: RunReport, guest: Guest): Partial<Profile> {
  return {
    outcome,
    exitCode,
    cpu: guest.setup.program.cpu,
    ...(platform && { platform: platform.name, core: guest.setup.name, clockHz, sync: platform.sync }),
  };
}

function totalCyclesOf({ all, top }: CallPaths): Map<Path, number> {
  const totals = new Map([top, ...all].map((path) => [path, path.selfCycles]));
  for (const path of all.toReversed()) totals.set(path.parent!, totals.get(path.parent!)! + totals.get(path)!);
  return totals;
}

function entriesOf({ all, top }: CallPaths, totals: Map<Path, number>): Map<Routine, ProfileEntry> {
  const entries = new Map<Routine, ProfileEntry>();
  for (const path of all) {
    const { routine } = path;
    const { name, symbol } = routine;
    const empty = { name, address: symbol?.address ?? 0, calls: 0, outermostCalls: 0, selfCycles: 0, totalCycles: 0 };
    const entry = entries.get(routine) ?? empty;
    entries.set(routine, entry);
    entry.selfCycles += path.selfCycles;
    if (path.distinctCount > path.parent!.distinctCount) entry.totalCycles += totals.get(path)!;
  }
  for (const { edges } of [top, ...all]) {
    for (const [routine, { calls, isRecursive }] of edges ?? []) {
      entries.get(routine)!.calls += calls;
      if (!isRecursive) entries.get(routine)!.outermostCalls += calls;
    }
  }
  return entries;
}

/** They were made in the order in which the program first took them. */
function listPaths({ all, top }: CallPaths, indexes: Map<Routine, number>): Profile["paths"] {
  const places = new Map(all.map((path, index) => [path, index]));
  const list = all.map(({ routine, parent, selfCycles }) => ({
    function: indexes.get(routine)!,
    parent: places.get(parent!) ?? -1,
    calls: 0,
    selfCycles,
  }));
  for (const { edges } of [top, ...all])
    for (const { to, calls } of edges?.values() ?? []) list[places.get(to)!].calls += calls;
  return list;
}

function listArcs({ all }: CallPaths, totals: Map<Path, number>, indexes: Map<Routine, number>): Profile["arcs"] {
  const arcs = new Map<number, Profile["arcs"][number]>();
  for (const path of all) {
    for (const [routine, { to, calls, isRecursive }] of path.edges ?? []) {
      const [caller, callee] = [indexes.get(path.routine)!, indexes.get(routine)!];
      const key = caller * indexes.size + callee;
      const arc = arcs.get(key) ?? { caller, callee, calls: 0, cycles: 0 };
      arcs.set(key, arc);
      arc.calls += calls;
      if (to.parent === path && !isRecursive) arc.cycles += totals.get(to)!;
    }
  }
  return [...arcs].sort(([a], [b]) => a - b).map(([, arc]) => arc);
}

function chainOf(innermost: Path): string[] {
  const names: string[] = [];
  for (let path = innermost; path.parent; path = path.parent) names.push(path.routine.name);
  return names;
}
