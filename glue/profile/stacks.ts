/** Finds the program's stacks from the values that SP takes, and how deep each has been. */
import type { Location } from "../../iss/instruction.js";
import type { Path } from "./call-paths.js";

/** Code that uses SP as a general register would make a stack of every value. The least recently used one goes. */
const MAX_STACKS = 1024;
/** A task starts by popping a made-up frame, so its stack reaches higher than where it was first seen. */
const MAX_POPPED_BYTES = 4096;

/** An open call or interruption: where it comes back, with which SP, and to which path. */
export interface Frame {
  returnTo: Location;
  stackPointer: number;
  path: Path;
  isInterruption: boolean;
}

export class Stack {
  low: number;
  /** The path that reached `low`. */
  deepestPath: Path | undefined = undefined;
  /** Those from `depth` on are kept for reuse. */
  readonly frames: Frame[] = [];
  depth = 0;

  constructor(public top: number) {
    this.low = top;
  }

  holds(stackPointer: number): boolean {
    return stackPointer >= this.low && stackPointer <= this.top;
  }
}

export class Stacks {
  current = new Stack(-1);
  /** The latest first. */
  readonly all: Stack[] = [];

  /** Returns whether SP has changed to another stack. */
  move(stackPointer: number, keepsStack: boolean, path: Path): boolean {
    const { current } = this;
    if (current.holds(stackPointer)) return false;
    if (keepsStack && stackPointer < current.low) {
      current.low = stackPointer;
      current.deepestPath = path;
      return false;
    }
    const known = this.all.find((stack) => stack.holds(stackPointer));
    const isPop = keepsStack && stackPointer - current.top <= MAX_POPPED_BYTES;
    if (isPop && !known) current.top = stackPointer;
    else if (isPop) this.mergeInto(known!);
    else this.select(known ?? new Stack(stackPointer));
    return !isPop;
  }

  /** For a context that was saved through another register, below all that SP had reached, and is now popped. */
  private mergeInto(stack: Stack): void {
    const { low, deepestPath = stack.deepestPath } = this.all.shift()!;
    if (low < stack.low) [stack.low, stack.deepestPath] = [low, deepestPath];
    this.select(stack);
  }

  private select(stack: Stack): void {
    const { all } = this;
    const known = all.indexOf(stack);
    for (let index = known >= 0 ? known : Math.min(all.length, MAX_STACKS - 1); index > 0; index--)
      all[index] = all[index - 1];
    all[0] = this.current = stack;
  }
}
