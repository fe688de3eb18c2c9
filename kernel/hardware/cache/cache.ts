import { replacementFor, type Replacement } from "./replacement.js";
import type { CacheShape } from "./shape.js";

export const enum LineState {
  invalid,
  shared,
  modified,
}

/** Lines are at least 8 bytes, so their numbers stay below this. */
const LINES_PER_SPACE = 2 ** 29;

/**
 * The tags of one cache. It holds no data, as memory is always up to date. A `space` tells apart the private memories
 * of processors, which may have the same addresses.
 */
export class Cache {
  readonly counts = { accesses: 0, misses: 0, writeBacks: 0, invalidations: 0 };
  readonly sets: number;
  readonly states: Uint8Array;
  /** Where its writes go. */
  below: Cache | undefined = undefined;
  /** Is told which line a set has used last and whether writing it needs nothing more, or -1 if that is unknown. */
  onRecentLine: ((set: number, lineAddress: number, writable: boolean) => void) | undefined = undefined;
  private readonly lineBits: number;
  private readonly tags: Float64Array;
  private readonly replacement: Replacement;

  constructor(readonly shape: CacheShape) {
    this.lineBits = Math.log2(shape.lineBytes);
    this.sets = shape.sizeBytes / shape.lineBytes / shape.ways;
    this.tags = new Float64Array(this.sets * shape.ways).fill(-1);
    this.states = new Uint8Array(this.tags.length);
    this.replacement = replacementFor(shape, this.sets);
  }

  /** The slot that holds the address, or -1. */
  find(address: number, space: number): number {
    const { tags } = this;
    const { ways } = this.shape;
    const tag = (address >>> this.lineBits) + space * LINES_PER_SPACE;
    const first = this.setOf(address) * ways;
    for (let slot = first; slot < first + ways; slot++) if (tags[slot] === tag) return slot;
    return -1;
  }

  isDirty(slot: number): boolean {
    return this.states[slot] === LineState.modified && this.shape.write === "back";
  }

  /** Returns the penalty. Writes that it passes on are buffered, so what they miss below costs nothing. */
  access(address: number, space: number, writes: boolean, readsFrom: readonly Cache[], depth: number): number {
    const { shape, counts } = this;
    const set = this.setOf(address);
    let slot = this.find(address, space);
    let penaltyCycles = 0;
    counts.accesses++;
    if (slot < 0) {
      counts.misses++;
      slot = this.freeSlot(set);
      penaltyCycles = shape.missPenaltyCycles + this.clean(slot);
      penaltyCycles += readsFrom[depth + 1]?.access(address, space, false, readsFrom, depth + 1) ?? 0;
      this.tags[slot] = (address >>> this.lineBits) + space * LINES_PER_SPACE;
      this.states[slot] = LineState.shared;
      this.replacement.fill(set, slot - set * shape.ways);
    } else {
      this.replacement.use(set, slot - set * shape.ways);
    }
    if (writes) {
      this.states[slot] = LineState.modified;
      if (shape.write === "through") penaltyCycles += this.passOn(address, space);
    }
    this.onRecentLine?.(set, address & -shape.lineBytes, this.isDirty(slot));
    return penaltyCycles;
  }

  /** Another core's cache wants the line. Returns whether this one had it. */
  snoop(address: number, space: number, writes: boolean): boolean {
    const slot = this.find(address, space);
    if (slot < 0) return false;
    this.clean(slot);
    this.states[slot] = writes ? LineState.invalid : LineState.shared;
    if (writes) {
      this.tags[slot] = -1;
      this.counts.invalidations++;
    }
    this.onRecentLine?.(this.setOf(address), -1, false);
    return true;
  }

  private setOf(address: number): number {
    return (address >>> this.lineBits) & (this.sets - 1);
  }

  private freeSlot(set: number): number {
    const first = set * this.shape.ways;
    for (let slot = first; slot < first + this.shape.ways; slot++) if (this.tags[slot] < 0) return slot;
    return first + this.replacement.victim(set);
  }

  private clean(slot: number): number {
    if (!this.isDirty(slot)) return 0;
    const tag = this.tags[slot];
    this.counts.writeBacks++;
    return this.passOn((tag % LINES_PER_SPACE) << this.lineBits, Math.floor(tag / LINES_PER_SPACE));
  }

  private passOn(address: number, space: number): number {
    const { below } = this;
    below?.access(address, space, true, below.below ? [below.below] : NONE, -1);
    return this.shape.writePenaltyCycles;
  }
}

const NONE: readonly Cache[] = [];
