import type { CacheShape } from "./shape.js";

/** Chooses the way to evict from a full set. Using the way that was used last must change nothing. */
export interface Replacement {
  use(set: number, way: number): void;
  fill(set: number, way: number): void;
  victim(set: number): number;
}

export function replacementFor({ replacement, ways }: CacheShape, sets: number): Replacement {
  if (replacement === "plru") return new TreeOfBits(sets, ways);
  return replacement === "random" ? new Random(ways) : new Oldest(sets, ways, replacement === "lru");
}

class Oldest implements Replacement {
  private readonly stamps: Float64Array;
  private now = 0;

  constructor(
    sets: number,
    private readonly ways: number,
    private readonly useRenews: boolean,
  ) {
    this.stamps = new Float64Array(sets * ways);
  }

  use(set: number, way: number): void {
    if (this.useRenews) this.fill(set, way);
  }

  fill(set: number, way: number): void {
    this.stamps[set * this.ways + way] = ++this.now;
  }

  victim(set: number): number {
    const first = set * this.ways;
    let oldest = 0;
    for (let way = 1; way < this.ways; way++) if (this.stamps[first + way] < this.stamps[first + oldest]) oldest = way;
    return oldest;
  }
}

/** Node n has the children 2n and 2n + 1, and points away from the one that was used last. */
class TreeOfBits implements Replacement {
  private readonly bits: Uint8Array;

  constructor(
    sets: number,
    private readonly ways: number,
  ) {
    this.bits = new Uint8Array(sets * ways);
  }

  use(set: number, way: number): void {
    for (let node = this.ways + way; node > 1; node >>= 1) this.bits[set * this.ways + (node >> 1)] = ~node & 1;
  }

  fill(set: number, way: number): void {
    this.use(set, way);
  }

  victim(set: number): number {
    let node = 1;
    while (node < this.ways) node = 2 * node + this.bits[set * this.ways + node];
    return node - this.ways;
  }
}

/** The same in every run. */
class Random implements Replacement {
  private state = 1;

  constructor(private readonly ways: number) {}

  use(): void {}

  fill(): void {}

  victim(): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return (this.state >>> 16) % this.ways;
  }
}
