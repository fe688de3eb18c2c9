/** What the emitter must know of a node before it gets there. */
import { Condition } from "../../iss/conditions.js";
import type { Core } from "../../iss/core.js";
import { LR, PC, SP, type Action } from "../../iss/instruction.js";
import { accessesMemory, ALL_RESOURCES, FLAGS, usesFpu, type ResourceMask } from "../../iss/usage.js";
import { targetsOf, type Node } from "./graph.js";
import { classifyEdge, type Structure } from "./structure.js";

export interface Facts {
  reads: ResourceMask;
  writes: ResourceMask;
  usesStack: boolean;
  /** What is read, from the node's start on, before it is overwritten or a call makes it go through memory. */
  live: ResourceMask;
  /** The same, but anything that leaves the region counts as reading all. The rest need never be stored. */
  observed: ResourceMask;
  /** The most that can pass from the node's start until the budget is next checked. */
  marginCycles: number;
  predecessorCount: number;
  /** Whether control can arrive from outside its scope with a label, past the heads of the loops around it. */
  labelled: boolean;
}

interface Summary extends Facts {
  overwrites: ResourceMask;
  cycles: number;
  /** The successors that get this node's locals. */
  heirs: Summary[];
}

export function analyse(layout: Structure, core: Core): Map<Node, Facts> {
  const summaries = new Map(layout.nodes.map((node) => [node, summarise(node, core)]));
  summaries.get(layout.top.head)!.predecessorCount++;

  for (const node of layout.nodes.toReversed()) {
    const summary = summaries.get(node)!;
    const scope = layout.scopes.get(node)!;
    if (scope.parent && scope.head === node && !node.inlined) summary.labelled = true;
    // Only a jump to a constant is sure to match its guess.
    const last = node.instructions.at(-1)?.action;
    let mayLeave = node.jump
      ? last?.kind !== "branch" || last.base !== PC || node.jump.otherwise === "call"
      : !node.straight;
    let marginAfterCycles = 0;
    for (const target of targetsOf(node)) {
      const next = target.node && summaries.get(target.node)!;
      const kind = target.node && classifyEdge(layout, scope, target.node).kind;
      const resumes = target === node.jump?.resume;
      // Edges that enter a loop or close one may check the stack or the budget.
      mayLeave ||= !target.node || kind !== "forward" || isLoopHead(layout, target.node);
      if (!next) continue;
      next.predecessorCount++;
      if (kind === "side" || (resumes && !target.node!.inlined)) next.labelled = true;
      if (kind !== "side" && !resumes) summary.heirs.push(next);
      if (kind === "forward" && !resumes) marginAfterCycles = Math.max(marginAfterCycles, next.marginCycles);
    }
    summary.marginCycles = summary.cycles + marginAfterCycles;
    if (mayLeave) summary.observed |= ALL_RESOURCES & ~summary.overwrites;
  }
  propagate([...summaries.values()].reverse());
  return summaries;
}

export function isLoopHead({ scopes }: Structure, node: Node): boolean {
  const scope = scopes.get(node)!;
  return scope.parent !== undefined && scope.head === node;
}

function summarise({ instructions, jump }: Node, core: Core): Summary {
  let [reads, writes, live, observed, overwrites, cycles] = [0, 0, 0, 0, 0, 0];
  let usesStack = false;
  if (jump) cycles = core.memory.maxRefillWaitCycles;
  // A miss of the first instruction can end the budget.
  if (core.fetchFilter) observed = ALL_RESOURCES;
  // The log of jumps has both.
  if (core.observer) observed |= (1 << SP) | (1 << LR);
  for (const instruction of instructions) {
    const { action, condition, usage } = instruction;
    const always = condition === Condition.always;
    const needed = (usage.reads | (always ? 0 : usage.writes & ~FLAGS)) & ~(1 << PC);
    reads |= needed;
    writes |= usage.writes;
    live |= needed & ~overwrites;
    observed |= (mayExitBefore(action) ? ALL_RESOURCES : needed) & ~overwrites;
    if (always) overwrites |= usage.writes & ~(usage.mayKeep ?? 0);
    usesStack ||= accessesMemory(action) && action.rn === SP;
    // One that takes no time still needs some of the budget to start.
    const price = core.priceOf(instruction);
    cycles += Math.max(1, price.cycles, price.skippedCycles);
  }
  return {
    reads,
    writes,
    usesStack,
    live,
    observed,
    overwrites,
    cycles,
    marginCycles: 0,
    predecessorCount: 0,
    labelled: false,
    heirs: [],
  };
}

function mayExitBefore(action: Action): boolean {
  return accessesMemory(action) || usesFpu(action) || (action.kind === "formula" && action.divisor !== undefined);
}

function propagate(lastFirst: Summary[]): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const summary of lastFirst) {
      const { live, observed } = summary;
      for (const heir of summary.heirs) {
        summary.live |= heir.live & ~summary.overwrites;
        summary.observed |= heir.observed & ~summary.overwrites;
      }
      changed ||= summary.live !== live || summary.observed !== observed;
    }
  }
}
