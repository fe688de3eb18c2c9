/** Choosing the functions of a sweep from a profile. */
import type { Profile, ProfileEntry } from "../../glue/api.js";
import { disassemble } from "../../glue/inspect.js";

/** Making a function native that takes less of the run than this buys nothing. */
const minShare = 0.01;
/** A function that takes more of the run than this, mostly in its callees, only drives the others. */
const driverShare = 0.8;
const VENEER = /^__.*_(?:from_arm|from_thumb|veneer)$/;

type CallGraph = Map<string, Set<string>>;

/**
 * The functions with the most total cycles, without `main`, start-up code and drivers. A function goes native with
 * all that it calls, so the callees of a chosen one are left out.
 */
export async function chooseHottest(image: string, profile: Profile, count: number): Promise<string[]> {
  const called = byTotalCycles(profile);
  if (called.length === 0) return [];
  const graph = await readCallGraph(image, called);
  const covered = startUpCode(called, graph);
  const isDriver = ({ name, selfCycles, totalCycles }: ProfileEntry): boolean =>
    name === "main" ||
    VENEER.test(name) ||
    (totalCycles > driverShare * profile.cycles && selfCycles < totalCycles / 2);
  const chosen: string[] = [];
  for (const entry of called) {
    if (chosen.length === count || (chosen.length > 0 && entry.totalCycles < minShare * profile.cycles)) break;
    if (covered.has(entry.name) || isDriver(entry)) continue;
    chosen.push(entry.name);
    for (const name of reachable(graph, [entry.name])) covered.add(name);
  }
  return chosen;
}

/** The functions that were called, the most expensive first. */
export function byTotalCycles({ functions }: Profile): ProfileEntry[] {
  return functions.filter(({ calls }) => calls > 0).sort((a, b) => b.totalCycles - a.totalCycles);
}

/** What encloses `main`, and what only that code calls. */
function startUpCode(called: ProfileEntry[], graph: CallGraph): Set<string> {
  if (!graph.has("main")) return new Set();
  const program = reachable(graph, ["main"]);
  const { totalCycles } = called.find(({ name }) => name === "main")!;
  const enclosing = called.filter((entry) => entry.totalCycles >= totalCycles).map(({ name }) => name);
  return new Set([...reachable(graph, enclosing)].filter((name) => !program.has(name)));
}

/** Direct calls and tail calls. Calls through pointers are not seen. */
async function readCallGraph(image: string, called: ProfileEntry[]): Promise<CallGraph> {
  const graph: CallGraph = new Map(called.map(({ name }) => [name, new Set()]));
  let callees: Set<string> | undefined;
  for (const { label, text, comment } of await disassemble(image, [...graph.keys()])) {
    if (label !== undefined) callees = graph.get(label);
    const target = text.startsWith("b") && comment?.slice(1, -1);
    if (target && graph.has(target)) callees?.add(target);
  }
  return graph;
}

function reachable(graph: CallGraph, roots: string[]): Set<string> {
  const found = new Set(roots);
  for (const name of found) for (const callee of graph.get(name)!) found.add(callee);
  return found;
}
