/** A call tree that keeps only the open calls, and so need not fold recursion. */
import { Edge, Path, type Arrival, type CallTree } from "../profile/call-paths.js";
import { Routine } from "../profile/sites.js";

export class OpenCall extends Path {
  readonly depth: number;

  constructor(
    routine: Routine,
    override readonly parent: OpenCall | undefined,
    readonly arrival: Arrival,
  ) {
    super(routine, parent, 0);
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

export class OpenCalls implements CallTree {
  readonly top = new OpenCall(new Routine(undefined), undefined, "jump");

  edge(from: OpenCall, routine: Routine, arrival: Arrival): Edge {
    // A cycle of tail calls would grow for ever.
    let earlier = from;
    while (earlier.routine !== routine && earlier.arrival === "jump" && earlier.parent) earlier = earlier.parent;
    const repeats = arrival === "jump" && earlier.routine === routine;
    return new Edge(repeats ? earlier : new OpenCall(routine, from, arrival), false);
  }
}
