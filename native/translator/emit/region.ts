/** A whole region, as one WebAssembly function in a module of its own. */
import type { Core } from "../../../iss/core.js";
import type { Location } from "../../../iss/instruction.js";
import { encodeModule } from "../../wasm/module.js";
import { Op } from "../../wasm/opcodes.js";
import { Import, IMPORTS, labelValue, Local, LOCALS, MAX_CALL_DEPTH, TypeIndex, TYPES } from "../abi.js";
import { analyse } from "../analysis.js";
import type { Node } from "../graph.js";
import type { Entry } from "../runtime.js";
import { isScope, structure, type Scope } from "../structure.js";
import { Edges } from "./edges.js";
import { Emitter, type EmitRules, type ExitSite } from "./emitter.js";
import { Jumps } from "./jumps.js";
import { State } from "./state.js";

export interface RegionModule {
  bytes: Uint8Array<ArrayBuffer>;
  /** The root, loop heads and the places where calls come back. */
  entries: Map<Location, Entry>;
  sites: ExitSite[];
  /** The location that each element of the module's table must lead to. */
  links: Location[];
  /** The locations at which its own nodes start. */
  covered: Location[];
  instructionCount: number;
}

export const REGION_EXPORT = "run";

export function emitRegion(root: Node, core: Core, rules: EmitRules): RegionModule {
  const layout = structure(root);
  const facts = analyse(layout, core);
  const emitter = new Emitter(core, rules);
  const { code } = emitter;
  const edges = new Edges(emitter, layout, facts);
  const jumps = new Jumps(emitter, edges, code.block());

  const emitScope = (scope: Scope): void => {
    for (const item of scope.items.toReversed()) edges.starts.set(item, code.block());
    if (edges.isEnteredSideways(scope)) emitLabelSwitch(emitter, edges, scope);
    if (!scope.parent) emitPrologue(emitter, edges, scope);
    for (const item of scope.items) {
      code.end();
      if (isScope(item)) {
        edges.loopState(item);
        edges.loops.set(item, code.loop());
        emitScope(item);
        code.end();
        continue;
      }
      const state = edges.stateAt(item);
      if (state) {
        emitter.state = state;
        emitter.marginCycles = facts.get(item)!.marginCycles;
        jumps.emitNode(item, scope);
      }
    }
  };
  emitScope(layout.top);
  code.op(Op.unreachable).end();
  code.get(Local.counter).get(Local.depth).get(Local.target).call(Import.dispatch, { tail: true });

  const entries = new Map<Location, Entry>();
  const addEntry = (node: Node, label: number): void => {
    entries.set(node.location, { regionSlot: rules.regionSlot, label, marginCycles: facts.get(node)!.marginCycles });
  };
  for (const [node, index] of edges.labels) if (!node.inlined) addEntry(node, labelValue(index));
  addEntry(root, root.location);

  const bytes = encodeModule({
    types: TYPES,
    imports: IMPORTS,
    functions: [{ name: REGION_EXPORT, type: TypeIndex.region, locals: LOCALS, code }],
    tableSize: jumps.links.length,
  });
  const covered = layout.nodes.filter(({ inlined }) => !inlined).map(({ location }) => location);
  const instructionCount = layout.nodes.reduce((sum, { instructions }) => sum + instructions.length, 0);
  return { bytes, entries, sites: emitter.sites, links: jumps.links, covered, instructionCount };
}

/** The root is called directly, so it checks for itself what the runtime checks for other entries. */
function emitPrologue(emitter: Emitter, edges: Edges, top: Scope): void {
  emitter.state = new State();
  emitter.code.get(Local.depth).with(Op.gtU, MAX_CALL_DEPTH);
  emitter.exitIf("budget", top.head.location);
  edges.go(top, top.head, { checksBudget: true });
}

/** Sends a label on to its node, or to the inner loop that holds it. All state is in memory on the way. */
function emitLabelSwitch(emitter: Emitter, edges: Edges, scope: Scope): void {
  const { code } = emitter;
  const arms: (() => void)[] = [];
  const land = (node: Node) => (): void => {
    emitter.state = new State();
    edges.go(scope, node);
  };
  for (const item of scope.items) {
    const passOn = (): void => void code.branch(edges.starts.get(item)!);
    for (const node of isScope(item) ? item.nodes : [item]) {
      const index = edges.labels.get(node);
      if (index === undefined || (scope.parent && node === scope.head)) continue;
      arms[index] = isScope(item) && node !== item.head ? passOn : land(node);
    }
  }
  // Labels are numbered in the order of the code, so those of a scope are consecutive.
  const first = arms.findIndex((arm) => arm !== undefined);
  code.get(Local.entry);
  if (!scope.parent) code.with(Op.ne, scope.head.location);
  code.if();
  code.switch(() => code.get(Local.entry).with(Op.shrU, 2).with(Op.sub, first), arms.slice(first));
  code.op(Op.unreachable).end();
}
