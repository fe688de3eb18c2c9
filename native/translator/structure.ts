/** Orders a graph into nested loops, in which every other edge goes forward, as WebAssembly's control flow requires. */
import { targetsOf, type Node } from "./graph.js";

/** The whole region is a scope too, but no loop. */
export interface Scope {
  parent: Scope | undefined;
  /** The first node. */
  head: Node;
  items: (Node | Scope)[];
  /** Those of inner loops included. */
  nodes: Set<Node>;
}

export interface Structure {
  top: Scope;
  /** In the order in which they are emitted. */
  nodes: Node[];
  /** The innermost scope of each node. */
  scopes: Map<Node, Scope>;
}

/**
 * `forward` goes to a later node or loop. `back` goes to the head of a loop that it is in. `side` goes into the middle
 * of `scope`, and must pass its head with a label.
 */
export type Edge = { kind: "forward"; item: Node | Scope } | { kind: "back" | "side"; scope: Scope };

export function isScope(item: Node | Scope): item is Scope {
  return "items" in item;
}

export function structure(root: Node): Structure {
  const nodes: Node[] = [];
  const scopes = new Map<Node, Scope>();
  const fill = (scope: Scope, follows: (node: Node) => boolean): Scope => {
    for (const component of components(scope.head, follows)) {
      const [head] = component;
      if (component.length > 1 || (follows(head) && successors(head).includes(head))) {
        const members = new Set(component);
        const loop = { parent: scope, head, items: [], nodes: members };
        scope.items.push(fill(loop, (node) => node !== head && members.has(node)));
      } else {
        scope.items.push(head);
        scopes.set(head, scope);
        nodes.push(head);
      }
    }
    return scope;
  };
  const top = fill({ parent: undefined, head: root, items: [], nodes: new Set() }, () => true);
  top.nodes = new Set(nodes);
  return { top, nodes, scopes };
}

/** `from` is the scope in which the edge starts. */
export function classifyEdge({ scopes }: Structure, from: Scope, to: Node): Edge {
  const enclosing = new Set<Scope>();
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) enclosing.add(scope);
  let scope = scopes.get(to)!;
  if (enclosing.has(scope))
    return scope.parent && scope.head === to ? { kind: "back", scope } : { kind: "forward", item: to };
  while (!enclosing.has(scope.parent!)) scope = scope.parent!;
  return scope.head === to ? { kind: "forward", item: scope } : { kind: "side", scope };
}

function successors(node: Node): Node[] {
  return targetsOf(node).flatMap((target) => target.node ?? []);
}

/** Tarjan's strongly connected components, in topological order. Each starts with the node by which it was entered. */
function components(start: Node, follows: (node: Node) => boolean): Node[][] {
  const found: Node[][] = [];
  const stack: Node[] = [];
  const depths = new Map<Node, number>();
  const visit = (node: Node): number => {
    const depth = stack.push(node) - 1;
    depths.set(node, depth);
    let lowest = depth;
    for (const next of successors(node)) if (follows(next)) lowest = Math.min(lowest, depths.get(next) ?? visit(next));
    if (lowest < depth) return lowest;
    found.push(stack.splice(depth));
    for (const member of found.at(-1)!) depths.set(member, Infinity);
    return Infinity;
  };
  visit(start);
  return found.reverse();
}
