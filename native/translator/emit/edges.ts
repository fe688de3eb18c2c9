/** Edges between nodes. Paths that meet must agree on where each value is; an edge moves them there. */
import type { Location } from "../../../iss/instruction.js";
import { FLAGS_SHIFT } from "../../../iss/usage.js";
import type { Label } from "../../wasm/code.js";
import { labelValue, Local } from "../abi.js";
import { isLoopHead, type Facts } from "../analysis.js";
import type { Node } from "../graph.js";
import { classifyEdge, isScope, type Scope, type Structure } from "../structure.js";
import { checkStackPointer } from "./address-checks.js";
import type { Emitter } from "./emitter.js";
import { evaluateFlags } from "./flags.js";
import { State } from "./state.js";

/** A loop that uses the stack assumes that SP is this close to a checked value. */
const LOOP_STACK_DRIFT_BYTES = { low: -1024, high: 1024 };

export class Edges {
  /** Branching there leads to the start of a node or loop. */
  readonly starts = new Map<Node | Scope, Label>();
  /** The `loop` instructions. */
  readonly loops = new Map<Scope, Label>();
  /** The index of each node that has a label. */
  readonly labels = new Map<Node, number>();
  /** The state at the start of each node, as far as the edges so far have settled it. */
  private readonly arrivals = new Map<Node, State>();
  private readonly enteredSideways = new Set<Scope>();

  constructor(
    private readonly emitter: Emitter,
    private readonly layout: Structure,
    private readonly facts: Map<Node, Facts>,
  ) {
    for (const node of layout.nodes) {
      if (!facts.get(node)!.labelled) continue;
      this.labels.set(node, this.labels.size);
      const own = layout.scopes.get(node)!;
      let scope = isLoopHead(layout, node) ? own.parent : own;
      for (; scope; scope = scope.parent) this.enteredSideways.add(scope);
    }
  }

  /** Whether a label may pass through the start of the scope. */
  isEnteredSideways(scope: Scope): boolean {
    return this.enteredSideways.has(scope);
  }

  /** Undefined if no edge to the node has been emitted: a guess that constants have ruled out. */
  stateAt(node: Node): State | undefined {
    return this.arrivals.get(node)?.copy();
  }

  /** Emits a jump from within `from`. */
  go(from: Scope, to: Node, { checksBudget = false } = {}): void {
    const { emitter } = this;
    const edge = classifyEdge(this.layout, from, to);
    if (edge.kind !== "forward") emitter.settleCounter();
    if (edge.kind !== "forward" || checksBudget) this.checkBudget(to.location, this.facts.get(to)!.marginCycles);
    if (edge.kind === "side") {
      emitter.flush();
      emitter.code.i32(labelValue(this.labels.get(to)!)).set(Local.entry);
      emitter.code.branch(this.starts.get(edge.scope)!);
      return;
    }
    const item = edge.kind === "forward" ? edge.item : edge.scope;
    if (isScope(item)) this.arriveAtLoop(item);
    else this.arriveAtNode(to);
    emitter.code.branch((edge.kind === "back" ? this.loops.get(edge.scope) : this.starts.get(item))!);
  }

  private checkBudget(location: Location, marginCycles: number): void {
    this.emitter.pushIsShortOf(marginCycles);
    this.emitter.exitIf("budget", location);
  }

  /** The first edge proposes a state, and each later one gives up what it lacks, or loads what others have not stored. */
  private arriveAtNode(node: Node): void {
    const { emitter } = this;
    const { live, observed, predecessorCount, labelled } = this.facts.get(node)!;
    const agreed = this.arrivals.get(node);
    if (!agreed && predecessorCount === 1 && !labelled) {
      this.arrivals.set(node, emitter.state);
      return;
    }
    emitter.probes?.countCharges();
    const kept = agreed ? agreed.resident : live;
    emitter.flush(~kept & observed);
    emitter.load(agreed?.dirty ?? 0);
    evaluateFlags(emitter, kept >> FLAGS_SHIFT);
    if (agreed) {
      emitter.settleCounterTo(agreed);
      agreed.meet(emitter.state);
      return;
    }
    const proposed = emitter.state.copy();
    proposed.resident &= kept;
    proposed.meet(emitter.state);
    this.arrivals.set(node, proposed);
  }

  /** A loop's state is fixed before its back edges are seen. */
  private arriveAtLoop(loop: Scope): void {
    const { emitter } = this;
    const agreed = this.loopState(loop);
    const [wanted, drift] = [agreed.stackDriftBytes, emitter.state.stackDriftBytes];
    if (drift.low < wanted.low || drift.high > wanted.high) checkStackPointer(emitter, loop.head.location);
    emitter.settleCounter();
    emitter.flush(~agreed.dirty & this.facts.get(loop.head)!.observed);
    emitter.load(agreed.resident);
    evaluateFlags(emitter, agreed.resident >> FLAGS_SHIFT);
    if (this.isEnteredSideways(loop)) emitter.code.i32(0).set(Local.entry);
  }

  /** A loop keeps in locals what it reads, unless it calls: then everything goes through memory anyway. */
  loopState(loop: Scope): State {
    let state = this.arrivals.get(loop.head);
    if (state) return state;
    this.arrivals.set(loop.head, (state = new State()));
    const members = [...loop.nodes];
    if (members.some((node) => node.jump?.otherwise === "call")) return state;
    const facts = members.map((node) => this.facts.get(node)!);
    state.resident = facts.reduce((mask, { reads }) => mask | reads, 0) & this.facts.get(loop.head)!.live;
    state.dirty = facts.reduce((mask, { writes }) => mask | writes, 0) & state.resident;
    if (this.emitter.rules.trustsStack && facts.some(({ usesStack }) => usesStack)) {
      state.stackDriftBytes = LOOP_STACK_DRIFT_BYTES;
    }
    return state;
  }
}
