/** What a loop can change: registers, flags and words of the core's own memory. Each is a cell with a number. */
import type { Core } from "../../../iss/core.js";
import { Slot } from "../../../iss/memory/layout.js";

/** They follow r0 to r15, in the order of the flags' nibble. */
export const enum Cell {
  v = 16,
  c,
  z,
  n,
  firstWord,
}

export class Cells {
  private readonly addresses: number[] = [];

  constructor(private readonly core: Core) {}

  get count(): number {
    return Cell.firstWord + this.addresses.length;
  }

  /** The cell of an aligned word. */
  at(address: number): number {
    const index = this.addresses.indexOf(address);
    return Cell.firstWord + (index >= 0 ? index : this.addresses.push(address) - 1);
  }

  read(cell: number): number {
    const { words, memory } = this.core;
    if (cell >= Cell.firstWord) return memory.words[this.addresses[cell - Cell.firstWord] >>> 2];
    return cell < Cell.v ? words[cell] : (words[Slot.flags] >> (cell - Cell.v)) & 1;
  }

  /** Not for a flag. */
  increase(cell: number, amount: number): void {
    const { words, memory } = this.core;
    if (cell < Cell.v) words[cell] += amount;
    else {
      const bytes = new Uint8Array(Int32Array.of(this.read(cell) + amount).buffer);
      memory.write(this.addresses[cell - Cell.firstWord] >>> 0, bytes);
    }
  }
}
