import type { Target } from "../transport.js";

export interface Mapping {
  readonly baseAddress: number;
  readonly target: Target;
  /** The part of the target that can be reached here. */
  readonly startAddress: number;
  readonly endAddress: number;
}

/** What a master sees at each address. */
export class AddressMap {
  /** In rising order. */
  private readonly ranges: Mapping[] = [];
  private lastHit: Mapping | undefined = undefined;

  /** `part` is for a target that others partly hide. */
  add(baseAddress: number, target: Target, part = { baseAddress, sizeBytes: target.sizeBytes }): void {
    const [startAddress, endAddress] = [part.baseAddress, part.baseAddress + part.sizeBytes];
    const other = this.ranges.find((range) => range.startAddress < endAddress && startAddress < range.endAddress);
    if (other) throw new Error(`${target.name} overlaps ${other.target.name}`);
    this.ranges.push({ baseAddress, startAddress, endAddress, target });
    this.ranges.sort((a, b) => a.startAddress - b.startAddress);
  }

  /** The address is unsigned. */
  find(address: number): Mapping | undefined {
    const { lastHit, ranges } = this;
    if (lastHit !== undefined && address >= lastHit.startAddress && address < lastHit.endAddress) return lastHit;
    for (let low = 0, high = ranges.length; low < high;) {
      const middle = (low + high) >> 1;
      const range = ranges[middle];
      if (address < range.startAddress) high = middle;
      else if (address >= range.endAddress) low = middle + 1;
      else return (this.lastHit = range);
    }
    return undefined;
  }
}
