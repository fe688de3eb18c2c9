/** The call tree: a node for each chain of calls that has occurred. */
import { Routine } from "./sites.js";

const MAX_PATHS = 200_000;

export class Path {
  selfCycles = 0;
  edges: Map<Routine, Edge> | undefined = undefined;

  constructor(
    readonly routine: Routine,
    readonly parent: Path | undefined,
    /** How many different functions it has. */
    readonly distinctCount: number,
    /** Its place in `CallPaths.numbered`. Other trees need none. */
    readonly number = 0,
  ) {}

  /** Itself, or the nearest of its ancestors that is in `routine`. */
  innermost(routine: Routine): Path | undefined {
    if (this.routine === routine) return this;
    let path = this.parent;
    while (path !== undefined && path.routine !== routine) path = path.parent;
    return path;
  }
}

export class Edge {
  calls = 0;

  constructor(
    readonly to: Path,
    readonly isRecursive: boolean,
  ) {}
}

export type Arrival = "call" | "jump" | "exception";

export interface CallTree {
  /** Stands for no code. Its children are the roots: start-up, each handler and each task. */
  readonly top: Path;
  edge(from: Path, routine: Routine, arrival: Arrival): Edge;
}

/** Keeps every path. */
export class CallPaths implements CallTree {
  readonly top = new Path(new Routine(undefined), undefined, 0, 1);
  /** Each comes after its parent. The first place is a filler, so that 0 can mean none. */
  readonly numbered: Path[] = [this.top, this.top];
  /** Whether some calls have been made roots for lack of room. */
  isTruncated = false;

  /** Without `top`. */
  get all(): Path[] {
    return this.numbered.slice(this.top.number + 1);
  }

  edge(from: Path, routine: Routine): Edge {
    let edge = (from.edges ??= new Map<Routine, Edge>()).get(routine);
    if (edge === undefined) from.edges.set(routine, (edge = this.makeEdge(from, routine)));
    return edge;
  }

  /** A recursive call leads back to its earlier path only if that has the same functions, so every total stays exact. */
  private makeEdge(from: Path, routine: Routine): Edge {
    const earlier = from.innermost(routine);
    const isRecursive = earlier !== undefined;
    if (earlier?.distinctCount === from.distinctCount) return new Edge(earlier, true);
    const number = this.numbered.length;
    if (number > MAX_PATHS + this.top.number && from !== this.top) {
      this.isTruncated = true;
      return new Edge(this.edge(this.top, routine).to, isRecursive);
    }
    const path = new Path(routine, from, from.distinctCount + Number(!isRecursive), number);
    this.numbered.push(path);
    return new Edge(path, isRecursive);
  }
}
