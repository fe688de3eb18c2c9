/** Cuts a call tree down to the frames that a page can hold. What is left out keeps its width, as a stand-in. */
import type { Profile } from "../../glue/api.js";
import { type CallNode, listCallNodes } from "../../glue/profile/export/tree.js";
import { counted } from "../output/format.js";

const maxFrames = 3000;
/** From this row on, a chain of calls without a fork takes one row. */
const foldingRow = 32;
const maxRows = 64;

export interface Frame {
  /** A path, or the text of a stand-in for several. */
  subject: CallNode | string;
  cycles: number;
  children: Frame[];
}

export function selectFrames(profile: Profile): Frame {
  const nodes = listCallNodes(profile);
  const drawn = pickWidest(nodes);
  const drawnCallees = ({ callees }: CallNode): CallNode[] => callees.filter((callee) => drawn.has(callee));

  const frameOf = (node: CallNode, row: number): Frame => {
    const cycles = node.totalCycles;
    if (row === maxRows - 1 && node.callees.length > 0) return { subject: "deeper calls", cycles, children: [] };
    let [end, skipped] = [node, 0];
    for (; row >= foldingRow && drawnCallees(end).length === 1; skipped++) [end] = drawnCallees(end);
    if (skipped > 1) return { subject: counted(skipped, "nested call"), cycles, children: [frameOf(end, row + 1)] };

    const children = drawnCallees(node).map((callee) => frameOf(callee, row + 1));
    const rest = node.callees.filter((callee) => !drawn.has(callee) && callee.totalCycles > 0);
    if (rest.length > 0) {
      const restCycles = rest.reduce((sum, { totalCycles }) => sum + totalCycles, 0);
      children.push({ subject: counted(rest.length, "more function"), cycles: restCycles, children: [] });
    }
    return { subject: node, cycles, children };
  };
  return frameOf(nodes[0], 0);
}

/** A caller is at least as wide as its callees and comes before them, so it is picked first. */
function pickWidest(nodes: CallNode[]): Set<CallNode> {
  const rows = new Map([[nodes[0], 0]]);
  for (const node of nodes) for (const callee of node.callees) rows.set(callee, rows.get(node)! + 1);
  const picked = new Set<CallNode>();
  let room = maxFrames;
  for (const node of nodes.toSorted((a, b) => b.totalCycles - a.totalCycles)) {
    if (room === 0 || node.totalCycles === 0) break;
    picked.add(node);
    // A long chain is folded, so it must not use up the room.
    if (rows.get(node)! < maxRows || node.callees.length !== 1) room--;
  }
  return picked;
}
