interface Span {
  readonly address: number;
  readonly sizeBytes: number;
}

/** How many of the sorted items are at or before `address`. */
export function countUpTo(sorted: readonly { address: number }[], address: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle].address <= address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finds address ranges, which may overlap. */
export class SpanIndex<T extends Span> {
  /** The furthest end of the spans up to each index, which tells a backward search when to stop. */
  private readonly reach: number[];

  constructor(readonly sorted: readonly T[]) {
    let furthest = 0;
    this.reach = sorted.map(({ address, sizeBytes }) => (furthest = Math.max(furthest, address + sizeBytes)));
  }

  /** Of the spans that contain `address`, the one that starts last. */
  at(address: number): T | undefined {
    for (let index = countUpTo(this.sorted, address) - 1; index >= 0 && address < this.reach[index]; index--) {
      const span = this.sorted[index];
      if (address < span.address + span.sizeBytes) return span;
    }
    return undefined;
  }
}
