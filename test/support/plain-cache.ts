import type { CacheShape } from "../../kernel/hardware/cache/shape.js";

/** A textbook cache with LRU or FIFO: each set is a list, whose first line goes next. */
export class PlainCache {
  readonly counts = { accesses: 0, misses: 0, writeBacks: 0 };
  private readonly sets = new Map<number, { line: number; dirty: boolean }[]>();

  constructor(
    private readonly shape: Omit<CacheShape, "name" | "level" | "holds">,
    private readonly below?: PlainCache,
  ) {}

  access(address: number, writes: boolean): number {
    const { sizeBytes, lineBytes, ways, replacement, write, missPenaltyCycles, writePenaltyCycles } = this.shape;
    const line = Math.floor(address / lineBytes);
    const index = line % (sizeBytes / lineBytes / ways);
    let set = this.sets.get(index) ?? [];
    let entry = set.find((each) => each.line === line);
    let cycles = 0;
    const passOn = (to: number) => (this.below?.access(to, true), (cycles += writePenaltyCycles));
    this.counts.accesses++;
    if (!entry) {
      this.counts.misses++;
      const victim = set.length === ways ? set.shift() : undefined;
      if (victim?.dirty) {
        this.counts.writeBacks++;
        passOn(victim.line * lineBytes);
      }
      cycles += missPenaltyCycles + (this.below?.access(address, false) ?? 0);
      set.push((entry = { line, dirty: false }));
    } else if (replacement === "lru") set = [...set.filter((each) => each !== entry), entry];
    if (writes && write === "through") passOn(address);
    entry.dirty ||= writes && write === "back";
    this.sets.set(index, set);
    return cycles;
  }
}
