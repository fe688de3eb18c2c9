/** What the run so far has shown about the program. */
import type { Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import type { Location } from "../../iss/instruction.js";
import type { Source } from "./regions.js";

/** Code that has been rewritten this often must get hot again before it is translated, and joins no other region. */
const RESTLESS_REWRITES = 10;
const COOLING_RUNS_PER_REWRITE = 100;
const MAX_COOLING_RUNS = 20_000;

const MAX_TABLE_TARGETS = 512;
/** How far back a function's entry is looked for. */
const MAX_FUNCTION_BYTES = 32_768;

export class History {
  /** Instructions whose accesses translated code has left to the interpreter. */
  readonly awkwardAccesses = new Set<Location>();
  /** The roots of regions that found SP near code or the end of RAM. */
  readonly awkwardStacks = new Set<Location>();
  private readonly functionEntries = new Set<Location>();
  private readonly tables = new Map<Location, Set<Location>>();
  private readonly rewrites = new Map<Location, number>();
  private readonly literals = new Map<number, "steady" | "changed">();

  constructor(
    private readonly core: Core,
    private readonly onChange: (source: Source) => void,
  ) {
    core.blocks.listener = { added: (block) => this.noteBlock(block), changed: (block) => this.noteRewrite(block) };
  }

  isFunctionEntry(location: Location): boolean {
    return this.functionEntries.has(location);
  }

  /** The nearest place at or before `location` that some code calls. */
  functionEntryBefore(location: Location): Location | undefined {
    const stepBytes = location & 1 ? 2 : 4;
    for (let distanceBytes = 0; distanceBytes < MAX_FUNCTION_BYTES; distanceBytes += stepBytes) {
      if (this.functionEntries.has((location - distanceBytes) | 0)) return (location - distanceBytes) | 0;
    }
    return undefined;
  }

  /** `end` is the location after the jump. */
  noteTableJump(end: Location, target: Location): void {
    const targets = this.tables.get(end);
    if (!targets) this.tables.set(end, new Set([target]));
    else if (targets.size < MAX_TABLE_TARGETS) targets.add(target);
  }

  tableTargets(end: Location): Iterable<Location> {
    return this.tables.get(end) ?? [];
  }

  isRestless(location: Location): boolean {
    return (this.rewrites.get(location) ?? 0) >= RESTLESS_REWRITES;
  }

  /** The word at `address` in the image's code, unless it has ever changed. It is watched from now on. */
  steadyLiteral(address: number): number | undefined {
    const { memory } = this.core;
    if (address % 4 !== 0 || !memory.code.isImageCode(address)) return undefined;
    if (!this.literals.has(address)) {
      this.literals.set(address, "steady");
      memory.code.watch(address, 4, () => {
        this.literals.set(address, "changed");
        this.onChange(address);
      });
    }
    return this.literals.get(address) === "steady" ? memory.words[address >>> 2] : undefined;
  }

  private noteBlock(block: Block): void {
    const { flow, location } = block;
    if (flow.kind === "call" && flow.target !== undefined) this.functionEntries.add(flow.target);
    if (this.isRestless(location) && !this.core.blocks.isTrap(location)) {
      block.heat = -Math.min(MAX_COOLING_RUNS, COOLING_RUNS_PER_REWRITE * this.rewrites.get(location)!);
    }
  }

  private noteRewrite(block: Block): void {
    this.rewrites.set(block.location, (this.rewrites.get(block.location) ?? 0) + 1);
    this.onChange(block);
  }
}
