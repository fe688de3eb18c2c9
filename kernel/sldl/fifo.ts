import type { SldlEvent } from "./event.js";
import type { Kernel } from "./scheduler.js";
import type { Behavior } from "./waits.js";

/** A bounded queue between any number of writers and readers. */
export class Fifo<Item> {
  readonly written: SldlEvent;
  readonly taken: SldlEvent;
  private readonly ring: (Item | undefined)[] = [];
  private head = 0;
  private count = 0;

  constructor(
    kernel: Kernel,
    name: string,
    readonly capacity: number,
  ) {
    if (!Number.isInteger(capacity) || capacity < 1) {
      throw new RangeError(`FIFO ${name}: the capacity is a whole number from 1, not ${capacity}`);
    }
    this.written = kernel.event(`data in ${name}`);
    this.taken = kernel.event(`room in ${name}`);
  }

  get length(): number {
    return this.count;
  }

  /** Returns false if the FIFO is full. */
  tryWrite(item: Item): boolean {
    if (this.count === this.capacity) return false;
    this.ring[(this.head + this.count++) % this.capacity] = item;
    this.written.notify();
    return true;
  }

  /** Returns undefined if the FIFO is empty. */
  tryRead(): Item | undefined {
    if (this.count === 0) return undefined;
    const item = this.ring[this.head];
    this.ring[this.head] = undefined;
    this.head = (this.head + 1) % this.capacity;
    this.count--;
    this.taken.notify();
    return item;
  }

  *write(item: Item): Behavior {
    while (!this.tryWrite(item)) yield this.taken;
  }

  *read(): Behavior<Item> {
    while (this.count === 0) yield this.written;
    return this.tryRead() as Item;
  }
}
