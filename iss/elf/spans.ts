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
  /** The answer from each address on, so that a look-up is as quick in a span that covers many others. */
  private readonly pieces: { address: number; span: T | undefined }[] = [];

  constructor(readonly sorted: readonly T[]) {
    const open: T[] = [];
    const innermostEnd = (): number => (open.length > 0 ? open.at(-1)!.address + open.at(-1)!.sizeBytes : Infinity);
    const closeBefore = (limit: number): void => {
      for (let address; (address = innermostEnd()) < limit;) {
        while (innermostEnd() <= address) open.pop();
        this.pieces.push({ address, span: open.at(-1) });
      }
    };
    for (const span of sorted) {
      closeBefore(span.address);
      open.push(span);
      this.pieces.push({ address: span.address, span });
    }
    closeBefore(Infinity);
  }

  /** Of the spans that contain `address`, the one that starts last. */
  at(address: number): T | undefined {
    const count = countUpTo(this.pieces, address);
    return count > 0 ? this.pieces[count - 1].span : undefined;
  }
}
