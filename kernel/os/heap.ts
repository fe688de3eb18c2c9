export interface Queued {
  /** -1 while it is in no heap. */
  heapIndex: number;
}

/** A binary heap whose items know their place, so that any can be moved or removed. */
export class Heap<Item extends Queued> {
  readonly items: Item[] = [];

  constructor(private readonly precedes: (first: Item, second: Item) => boolean) {}

  get first(): Item | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  add(item: Item): void {
    this.place(item, this.items.push(item) - 1);
  }

  remove(item: Item): void {
    const index = item.heapIndex;
    if (index < 0) return;
    const last = this.items.pop()!;
    item.heapIndex = -1;
    if (last !== item) this.place(last, index);
  }

  /** After its key has changed. */
  update(item: Item): void {
    if (item.heapIndex >= 0) this.place(item, item.heapIndex);
  }

  private place(item: Item, start: number): void {
    const { items, precedes } = this;
    let index = start;
    for (let parent; index > 0 && precedes(item, items[(parent = (index - 1) >> 1)]); index = parent) {
      (items[index] = items[parent]).heapIndex = index;
    }
    for (let child; index >= start && (child = 2 * index + 1) < items.length; index = child) {
      if (child + 1 < items.length && precedes(items[child + 1], items[child])) child++;
      if (!precedes(items[child], item)) break;
      (items[index] = items[child]).heapIndex = index;
    }
    (items[index] = item).heapIndex = index;
  }
}
