const newline = 0x0a;

/** The guest's stdin. How reads are cut depends on the bytes alone, never on when they arrive. */
export class ConsoleInput {
  private pending: Uint8Array;
  private poll?: () => Uint8Array | undefined;

  /** `source` is the whole input, or gives what has arrived: nothing at the end, undefined when there may be more. */
  constructor(
    source: Uint8Array | (() => Uint8Array | undefined),
    private readonly onRead?: (bytes: Uint8Array) => void,
  ) {
    this.pending = typeof source === "function" ? new Uint8Array() : source;
    if (typeof source === "function") this.poll = source;
  }

  /** A line, a full buffer or the rest, whichever is shortest; undefined when that has not arrived yet. */
  read(limitBytes: number): Uint8Array | undefined {
    if (!this.gather(limitBytes)) return undefined;
    const available = this.pending.subarray(0, limitBytes);
    const bytes = available.subarray(0, available.indexOf(newline) + 1 || available.length);
    this.pending = this.pending.subarray(bytes.length);
    this.onRead?.(new Uint8Array(bytes));
    return bytes;
  }

  private gather(limitBytes: number): boolean {
    const chunks = [this.pending];
    let sizeBytes = this.pending.length;
    let latest: Uint8Array | undefined = this.pending;
    while (this.poll && sizeBytes < limitBytes && !latest.includes(newline)) {
      latest = this.poll();
      if (!latest) break;
      if (latest.length === 0) this.poll = undefined;
      chunks.push(latest);
      sizeBytes += latest.length;
    }
    if (chunks.length > 1) this.pending = Buffer.concat(chunks);
    return latest !== undefined;
  }
}
