/** What the forms of a profile share: its call tree with totals, and names that tell functions apart. */
import { hex32 } from "../../../iss/bits.js";
import { printable } from "../../../iss/elf/printable.js";
import type { Profile } from "../../api.js";

/** Stands for the caller of the roots: start-up, each handler and each task. */
export const TOP_NAME = "(all)";

export interface CallNode {
  /** An index into `functions`, or -1 at the top. */
  function: number;
  calls: number;
  selfCycles: number;
  totalCycles: number;
  /** Most cycles first. */
  callees: CallNode[];
}

/** The top comes first, and each node after its caller. A tree can be too deep to walk by recursion. */
export function listCallNodes({ paths }: Profile): CallNode[] {
  const nodes = [{ function: -1, calls: 0, selfCycles: 0 }, ...paths].map((path): CallNode => ({
    function: path.function,
    calls: path.calls,
    selfCycles: path.selfCycles,
    totalCycles: path.selfCycles,
    callees: [],
  }));
  const callerOf = (index: number): CallNode => nodes[paths[index - 1].parent + 1];
  for (let index = nodes.length - 1; index > 0; index--) callerOf(index).totalCycles += nodes[index].totalCycles;
  for (let index = 1; index < nodes.length; index++) callerOf(index).callees.push(nodes[index]);
  for (const { callees } of nodes) callees.sort((a, b) => b.totalCycles - a.totalCycles);
  return nodes;
}

/** One line each. Viewers join the functions of one name and drop outer spaces, so a repeat gets its address. */
export function distinctNames({ functions }: Profile): string[] {
  const taken = new Set(["", TOP_NAME]);
  return functions.map(({ name, address }) => {
    const plain = printable(name).trim();
    const placed = `${plain} at ${hex32(address)}`.trim();
    let distinct = taken.has(plain) ? placed : plain;
    // No two functions get here with the same count.
    while (taken.has(distinct)) distinct += ` #${taken.size}`;
    taken.add(distinct);
    return distinct;
  });
}
