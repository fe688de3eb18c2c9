/**
 * Follows calls and returns through the call tree. Each of the program's stacks has a shadow, whose frames say which path
 * to come back to. So a task switch needs no notion of a task: the next return finds its frame on the other stack.
 */
import type { Location } from "../../iss/instruction.js";
import { CallPaths, type CallTree, type Edge, type Path } from "./call-paths.js";
import type { Site, Tally } from "./sites.js";
import { Stacks } from "./stacks.js";

export class CallStack {
  readonly paths = new CallPaths();
  readonly stacks = new Stacks();
  /** Of the code that is running. */
  path = this.paths.top;
  /** While there is one, it gets each edge whose call is counted. */
  journal: Edge[] | undefined = undefined;
  /** Since the last call or landing. */
  hasChangedStack = false;
  private tree: CallTree = this.paths;
  private onSwitch: ((path: Path, cycles: number) => void) | undefined = undefined;
  private sinceCycles = 0;

  get isFollowed(): boolean {
    return this.onSwitch !== undefined;
  }

  /** Before the core first runs. `paths` then stays empty. */
  follow(tree: CallTree, onSwitch: (path: Path, cycles: number) => void): void {
    [this.tree, this.path, this.onSwitch] = [tree, tree.top, onSwitch];
  }

  moveStack(stackPointer: number, keepsStack: boolean): void {
    if (this.stacks.move(stackPointer, keepsStack, this.path)) this.hasChangedStack = true;
  }

  call(site: Site, target: Tally, cycles: number, stackPointer: number): void {
    const { path } = this;
    let edge = site.lastEdge;
    if (site.lastCaller !== path || edge!.to.routine !== target.routine) {
      site.lastCaller = path;
      site.lastEdge = edge = this.tree.edge(path, target.routine, "call");
    }
    this.open(site.next, stackPointer, false);
    // In Thumb code, `bl` is also a far branch into the middle of a function.
    this.cross(edge!, target.isEntry || target.routine.symbol === undefined, cycles);
  }

  interrupt(location: Location, stackPointer: number): void {
    this.open(location, stackPointer, true);
  }

  /** A handler is no part of the calls that it interrupts. */
  enterHandler(target: Tally, cycles: number): void {
    this.hasChangedStack = false;
    this.cross(this.tree.edge(this.tree.top, target.routine, "exception"), true, cycles);
  }

  /** For a jump that is neither a call nor a return. A tail call is part of the call that makes it. */
  goOn(target: Tally, cycles: number, from = this.path): void {
    const { routine, isEntry } = target;
    const known = from.routine === routine ? from : isEntry ? undefined : from.innermost(routine);
    if (known) this.switchTo(known, cycles);
    else this.cross(this.tree.edge(from, routine, "jump"), isEntry, cycles);
  }

  /** For any indirect jump: a return, longjmp, a caught exception, a task switch, or a tail call through a pointer. */
  land(location: Location, target: Tally, cycles: number, stackPointer: number, leavesHandler: boolean): void {
    const stack = this.stacks.current;
    const { hasChangedStack } = this;
    this.hasChangedStack = false;
    const depth = this.depthOfLanding(location, target, stackPointer, leavesHandler);
    if (depth >= 0) return this.goOn(target, cycles, stack.frames[(stack.depth = depth)].path);
    stack.depth = this.liveDepth(stackPointer);
    // Start-up code that has set SP may still return.
    const isReturn = !leavesHandler && !target.isEntry && this.path.innermost(target.routine) !== undefined;
    const startsTask = leavesHandler || (hasChangedStack && stack.depth === 0 && !isReturn);
    const from = startsTask ? this.tree.top : this.path;
    // Unlike a branch, a jump through a pointer to its own entry is no loop.
    const callsItself = target.isEntry && from.routine === target.routine;
    if (callsItself) this.cross(this.tree.edge(from, target.routine, "jump"), true, cycles);
    else this.goOn(target, cycles, from);
  }

  /** Adds a frame that comes back to the running path. */
  open(returnTo: Location, stackPointer: number, isInterruption: boolean): void {
    const { path } = this;
    const stack = this.stacks.current;
    const { frames } = stack;
    let { depth } = stack;
    if (depth > 0 && frames[depth - 1].stackPointer <= stackPointer) depth = this.liveDepth(stackPointer, returnTo);
    stack.depth = depth + 1;
    this.hasChangedStack = false;
    if (depth === frames.length) return void frames.push({ returnTo, stackPointer, path, isInterruption });
    const frame = frames[depth];
    frame.returnTo = returnTo;
    frame.stackPointer = stackPointer;
    frame.path = path;
    frame.isInterruption = isInterruption;
  }

  /** Brings the running path's cycles up to date. */
  accrue(cycles: number): void {
    this.path.selfCycles += cycles - this.sinceCycles;
    this.sinceCycles = cycles;
  }

  /** For time that has been shared out already. */
  skip(cycles: number): void {
    this.sinceCycles += cycles;
  }

  /** The frame that a landing ends, or -1. Without one for that very location, it is the outermost in that function. */
  private depthOfLanding(location: Location, target: Tally, stackPointer: number, leavesHandler: boolean): number {
    const { frames, depth } = this.stacks.current;
    let found = -1;
    for (let index = depth - 1; index >= 0; index--) {
      const frame = frames[index];
      const isLeft = frame.stackPointer <= stackPointer;
      // A helper may return with more on the stack than it found there.
      if (frame.returnTo === location && (isLeft || !frame.isInterruption)) return index;
      if (!isLeft) break;
      if (frame.path.routine === target.routine && !target.isEntry) found = index;
      else if (leavesHandler && frame.isInterruption && frame.stackPointer === stackPointer && found < 0) found = index;
    }
    return found;
  }

  /** Without the frames that lie below SP, and those from an earlier one that has the same `returnTo` at this SP. */
  private liveDepth(stackPointer: number, returnTo?: Location): number {
    const { frames, depth } = this.stacks.current;
    let live = depth;
    for (let index = depth - 1; index >= 0 && frames[index].stackPointer <= stackPointer; index--) {
      if (frames[index].stackPointer < stackPointer || frames[index].returnTo === returnTo) live = index;
    }
    return live;
  }

  private cross(edge: Edge, isCall: boolean, cycles: number): void {
    if (isCall) {
      edge.calls++;
      this.journal?.push(edge);
    }
    this.switchTo(edge.to, cycles);
  }

  private switchTo(path: Path, cycles: number): void {
    this.accrue(cycles);
    this.path = path;
    this.onSwitch?.(path, cycles);
  }
}
