import type { Target } from "../transport.js";

export interface Mapping {
  readonly baseAddress: number;
  readonly target: Target;
}

interface Range extends Mapping {
  readonly endAddress: number;
}

/** What a master sees at each address. */
export class AddressMap {
  /** In rising order. */
  private readonly ranges: Range[] = [];
  private lastHit: Range | undefined = undefined;

  add(baseAddress: number, target: Target): void {
    const endAddress = baseAddress + target.sizeBytes;
    const other = this.ranges.find((range) => range.baseAddress < endAddress && baseAddress < range.endAddress);
    if (other) throw new Error(`${target.name} overlaps ${other.target.name}`);
    this.ranges.push({ baseAddress, endAddress, target });
    this.ranges.sort((a, b) => a.baseAddress - b.baseAddress);
  }

  /** The address is unsigned. */
  find(address: number): Mapping | undefined {
    const { lastHit, ranges } = this;
    if (lastHit !== undefined && address >= lastHit.baseAddress && address < lastHit.endAddress) return lastHit;
    for (let low = 0, high = ranges.length; low < high;) {
      const middle = (low + high) >> 1;
      const range = ranges[middle];
      if (address < range.baseAddress) high = middle;
      else if (address >= range.endAddress) low = middle + 1;
      else return (this.lastHit = range);
    }
    return undefined;
  }
}
