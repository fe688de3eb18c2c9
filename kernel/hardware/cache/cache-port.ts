import { LineState, type Cache } from "./cache.js";

export const enum Reference {
  read,
  write,
  fetch,
}

/** One core's way into the hierarchy. It keeps the data caches coherent by MSI. */
export class CachePort {
  /** Each list starts at the first level. `rivals` are the data caches that only other cores use. */
  constructor(
    readonly instructions: readonly Cache[],
    readonly data: readonly Cache[],
    private readonly rivals: readonly Cache[],
  ) {}

  /** Whether the access would touch nothing that another core can see. */
  isQuiet(reference: Reference, address: number, space: number): boolean {
    const [first] = reference === Reference.fetch ? this.instructions : this.data;
    const slot = first.find(address, space);
    return slot >= 0 && (reference !== Reference.write || first.isDirty(slot));
  }

  /** Returns the penalty in cycles. */
  access(reference: Reference, address: number, space: number): number {
    if (reference === Reference.fetch) {
      const [first] = this.instructions;
      const penaltyCycles = first.access(address, space, false, this.instructions, 0);
      // Fetches are counted by the instruction, as most need no look-up.
      first.counts.accesses--;
      return penaltyCycles;
    }
    const writes = reference === Reference.write;
    const upgradeCycles = this.rivals.length > 0 ? this.snoopRivals(address, space, writes) : 0;
    return upgradeCycles + this.data[0].access(address, space, writes, this.data, 0);
  }

  /** A hit that has to invalidate another copy costs as much as a miss. */
  private snoopRivals(address: number, space: number, writes: boolean): number {
    const [first] = this.data;
    const slot = first.find(address, space);
    if (slot >= 0 && (!writes || first.states[slot] === LineState.modified)) return 0;
    let wasHeld = false;
    for (const rival of this.rivals) wasHeld = rival.snoop(address, space, writes) || wasHeld;
    return slot >= 0 && wasHeld ? first.shape.missPenaltyCycles : 0;
  }
}
