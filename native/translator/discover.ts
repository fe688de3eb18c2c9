/** Finds the code of a region: all that its root reaches without a call, and copies of small callees. */
import type { Block, BlockCache } from "../../iss/blocks.js";
import { SP, type Location } from "../../iss/instruction.js";
import { stackAdjustmentBytes } from "../../iss/usage.js";
import type { Appetite } from "./appetite.js";
import type { Jump, Node, Target } from "./graph.js";

const MAX_CALLEE_INSTRUCTIONS = 60;
const MAX_INLINE_DEPTH = 3;

export interface DiscoveryRules {
  appetite: Appetite;
  /** Whether the block at `location` belongs in the region, is a path that has not run, or is left to other regions. */
  admit(location: Location, inlined: boolean): "take" | "cold" | "leave";
  /** Where the table jump before `end` has led so far. */
  tableTargets(end: Location): Iterable<Location>;
  /** Whether a new destination of a table jump should come back for a new translation. */
  learnsTables: boolean;
  /** False if a jump to the root is a new call, which must pass its trap. */
  loopsToRoot: boolean;
}

export interface Discovery {
  root: Node;
  /** What the graph was made from. */
  blocks: Set<Block>;
}

export function discover(root: Location, cache: BlockCache, rules: DiscoveryRules): Discovery {
  const explorer = new Explorer(cache, rules);
  return {
    root: explorer.build(explorer.collect(root, rules.appetite.regionInstructions, false), []),
    blocks: explorer.used,
  };
}

/** The blocks of one function, with the entry first. */
interface Body {
  blocks: Map<Location, Block>;
  instructionCount: number;
  complete: boolean;
}

/** A call that has been inlined. */
interface Frame {
  callee: Location;
  resume: Target;
}

class Explorer {
  readonly used = new Set<Block>();
  private inlinedInstructions = 0;

  constructor(
    private readonly cache: BlockCache,
    private readonly rules: DiscoveryRules,
  ) {}

  collect(entry: Location, maxInstructions: number, inlined: boolean): Body {
    const blocks = new Map([[entry, this.cache.at(entry)]]);
    const seen = new Set<Location>();
    let complete = true;
    for (const block of blocks.values()) {
      for (const { location } of block.instructions) seen.add(location);
      for (const location of this.successors(block)) {
        if (blocks.has(location)) continue;
        const verdict = seen.size > maxInstructions ? "leave" : this.rules.admit(location, inlined);
        if (verdict === "take") blocks.set(location, this.cache.at(location));
        complete &&= verdict !== "leave";
      }
    }
    return { blocks, instructionCount: seen.size, complete: complete && seen.size <= maxInstructions };
  }

  /** Returns the entry's node. */
  build({ blocks }: Body, frames: readonly Frame[]): Node {
    const inlined = frames.length > 0;
    const nodes = new Map<Location, Node>();
    for (const location of blocks.keys()) nodes.set(location, { location, instructions: [], inlined });
    const [entry] = nodes.values();
    const target = (location: Location): Target => {
      const node = nodes.get(location);
      if (node === entry && !inlined && !this.rules.loopsToRoot) return { location };
      return node ? { location, node } : { location, cold: this.rules.admit(location, inlined) === "cold" };
    };

    for (const [location, block] of blocks) {
      this.used.add(block);
      const node = nodes.get(location)!;
      const { instructions, flow, end } = block;
      const cut = instructions.findIndex(
        ({ location, itState }, index) => index > 0 && itState === 0 && nodes.has(location),
      );
      if (cut > 0) {
        node.instructions = instructions.slice(0, cut);
        node.straight = target(instructions[cut].location);
      } else if (flow.kind === "system") {
        node.instructions = instructions.slice(0, -1);
      } else {
        node.instructions = instructions;
        if (flow.kind === "straight" || flow.conditional) node.straight = target(end);
        if (flow.kind !== "straight") node.jump = this.jumpOf(block, target, frames);
      }
    }
    return entry;
  }

  private successors({ flow, end }: Block): Location[] {
    if (flow.kind === "system") return [];
    const straight = flow.kind === "straight" || flow.kind === "call" || flow.conditional ? [end] : [];
    if (flow.kind === "table") return [...this.rules.tableTargets(end), ...straight];
    return flow.kind === "jump" && flow.target !== undefined ? [flow.target, ...straight] : straight;
  }

  private jumpOf({ flow, end }: Block, target: (location: Location) => Target, frames: readonly Frame[]): Jump {
    const resume = frames.at(-1)?.resume;
    if (flow.kind === "call") return this.callOf(flow.target, target(end), frames);
    if (flow.kind === "return")
      return resume ? { guesses: [resume], otherwise: "jump" } : { guesses: [], otherwise: "return" };
    if (flow.kind === "table") {
      const guesses = [...this.rules.tableTargets(end)].map(target);
      return { guesses, otherwise: this.rules.learnsTables ? "table" : "jump", observed: true };
    }
    if (flow.target !== undefined) return { guesses: [target(flow.target)], otherwise: "jump" };
    // A tail call of an inlined function comes back to that function's caller.
    return resume ? { guesses: [], otherwise: "call", resume } : { guesses: [], otherwise: "jump" };
  }

  private callOf(callee: Location | undefined, resume: Target, frames: readonly Frame[]): Jump {
    const body = callee === undefined ? undefined : this.inlinable(callee, frames);
    if (callee === undefined || !body) return { guesses: [], otherwise: "call", resume };
    this.inlinedInstructions += body.instructionCount;
    const node = this.build(body, [...frames, { callee, resume }]);
    return { guesses: [{ location: callee, node }], otherwise: "jump" };
  }

  private inlinable(callee: Location, frames: readonly Frame[]): Body | undefined {
    if (frames.length === MAX_INLINE_DEPTH || frames.some((frame) => frame.callee === callee)) return undefined;
    if (this.rules.admit(callee, true) !== "take") return undefined;
    const room = Math.min(MAX_CALLEE_INSTRUCTIONS, this.rules.appetite.inlinedInstructions - this.inlinedInstructions);
    const body = this.collect(callee, room, true);
    return body.complete && [...body.blocks.values()].every(isPlainCode) ? body : undefined;
  }
}

/** Code that may switch stacks, as longjmp does, must return through the runtime, which watches for that. */
function isPlainCode({ instructions, flow }: Block): boolean {
  return (
    flow.kind !== "system" &&
    instructions.every((each) => !(each.usage.writes & (1 << SP)) || stackAdjustmentBytes(each.action) !== undefined)
  );
}
