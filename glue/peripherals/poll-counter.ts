/** A loop may watch a few registers, and kick a watchdog or blink a light, and still be waiting. */
const MAX_ADDRESSES = 64;
const MAX_ROUTINE_WRITES = 4;

/** Counts one core's reads of each address since it last made progress, which is a write that it has not just made. */
export class PollCounter {
  private readonly reads = new Map<number, number>();
  private readonly recentWrites: { address: number; value: number }[] = [];

  readsOf(address: number): number {
    return this.reads.get(address) ?? 0;
  }

  noteRead(address: number): void {
    if (this.reads.size === MAX_ADDRESSES && !this.reads.has(address)) this.reads.clear();
    this.reads.set(address, this.readsOf(address) + 1);
  }

  noteWrite(address: number, value: number): void {
    const { reads, recentWrites } = this;
    if (recentWrites.some((each) => each.address === address && each.value === value))
      return void reads.delete(address);
    if (recentWrites.push({ address, value }) > MAX_ROUTINE_WRITES) recentWrites.shift();
    if (reads.size > 0) reads.clear();
  }
}
