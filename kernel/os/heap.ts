export interface Queued {
  /** -1 while it is in no heap. */
  heapIndex: number;
}

/**
 * A binary heap whose items know their place, so that any can be moved or removed. The lowest key is first. The keys are
 * kept side by side, so that only a tie has to look at the items.
 */
export class Heap<Item extends Queued> {
  readonly items: Item[] = [];
  private keys = new Float64Array(16);

  constructor(private readonly winsTie: (first: Item, second: Item) => boolean) {}

  get first(): Item | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  add(item: Item, key: number): void {
    const index = this.items.push(item) - 1;
    if (index === this.keys.length) this.keys = Float64Array.from([...this.keys, ...this.keys]);
    this.place(item, key, index);
  }

  remove(item: Item): void {
    const index = item.heapIndex;
    if (index < 0) return;
    const last = this.items.pop()!;
    item.heapIndex = -1;
    if (last !== item) this.place(last, this.keys[this.items.length], index);
  }

  update(item: Item, key: number): void {
    if (item.heapIndex >= 0) this.place(item, key, item.heapIndex);
  }

  /** The hole sinks to the bottom first, which takes one comparison a level, and no branch that is hard to predict. */
  private place(item: Item, key: number, start: number): void {
    const { items, keys, winsTie } = this;
    let index = start;
    for (let child; (child = 2 * index + 1) < items.length; index = child) {
      if (child + 1 < items.length) {
        const [left, right] = [keys[child], keys[child + 1]];
        child += left === right ? Number(winsTie(items[child + 1], items[child])) : Number(right < left);
      }
      keys[index] = keys[child];
      (items[index] = items[child]).heapIndex = index;
    }
    for (let parent; index > 0; index = parent) {
      parent = (index - 1) >> 1;
      if (key > keys[parent] || (key === keys[parent] && !winsTie(item, items[parent]))) break;
      keys[index] = keys[parent];
      (items[index] = items[parent]).heapIndex = index;
    }
    keys[index] = key;
    (items[index] = item).heapIndex = index;
  }
}
