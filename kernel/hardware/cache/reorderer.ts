/** Multi-core out-of-order caches (MOOC): decoupled cores log their accesses, which are committed in time order. */
import { Reference, type CachePort } from "./cache-port.js";

const ENTRY_NUMBERS = 4;

export class AccessLog {
  /** The penalties of what has been committed, and the part of them that the core has been given. */
  private committedCycles = 0;
  private paidCycles = 0;
  private entries = new Float64Array(1024 * ENTRY_NUMBERS);
  private head = 0;
  private tail = 0;

  /** `frontier` gives the earliest cycle at which the core may still make an access. */
  constructor(
    private readonly port: CachePort,
    private readonly psPerCycle: number,
    private readonly frontier: () => number,
  ) {}

  get empty(): boolean {
    return this.head === this.tail;
  }

  /** When its next access really happens, given all penalties so far. */
  get nextPs(): number {
    const plainCycles = this.empty ? this.frontier() - this.paidCycles : this.entries[this.head];
    return (plainCycles + this.committedCycles) * this.psPerCycle;
  }

  add(cycles: number, reference: Reference, address: number, space: number): void {
    if (this.tail === this.entries.length) this.makeRoom();
    const { entries, tail } = this;
    entries[tail] = cycles - this.paidCycles;
    entries[tail + 1] = reference;
    entries[tail + 2] = address;
    entries[tail + 3] = space;
    this.tail += ENTRY_NUMBERS;
  }

  /** The core must add these cycles to its own. */
  takePenaltyCycles(): number {
    const cycles = this.committedCycles - this.paidCycles;
    this.paidCycles += cycles;
    return cycles;
  }

  /** Commits a fetch, or all data accesses of one instruction. */
  commitNext(): void {
    const { entries } = this;
    const cycles = entries[this.head];
    let reference: Reference;
    do {
      reference = entries[this.head + 1];
      this.committedCycles += this.port.access(reference, entries[this.head + 2], entries[this.head + 3]);
      this.head += ENTRY_NUMBERS;
    } while (reference !== Reference.fetch && !this.empty && entries[this.head] === cycles);
  }

  private makeRoom(): void {
    const waiting = this.entries.subarray(this.head, this.tail);
    if (2 * waiting.length > this.entries.length) this.entries = new Float64Array(2 * this.entries.length);
    this.entries.set(waiting);
    [this.head, this.tail] = [0, waiting.length];
  }
}

/** Commits every access that no core can still come before. At equal times the earlier log goes first. */
export function commitInOrder(logs: readonly AccessLog[]): void {
  const timesPs = logs.map((log) => log.nextPs);
  for (;;) {
    let first = 0;
    for (let index = 1; index < logs.length; index++) if (timesPs[index] < timesPs[first]) first = index;
    if (logs[first].empty) return;
    logs[first].commitNext();
    timesPs[first] = logs[first].nextPs;
  }
}
