import { lowestBit, SPURIOUS } from "./parts.js";

export const SOFTWARE_COUNT = 16;
export const BANKED_COUNT = 32;
export const INTERRUPT_COUNT = 96;
export const WORD_COUNT = INTERRUPT_COUNT / 32;

/** Where a core's view of an interrupt is kept: the banked copies follow the shared ones. */
export const slotOf = (core: number, id: number): number => (id < BANKED_COUNT ? INTERRUPT_COUNT + 32 * core + id : id);
export const wordOf = (core: number, word: number): number => (word === 0 ? WORD_COUNT + core : word);

export function setBit(words: Int32Array, index: number, on: boolean): void {
  if (on) words[index >> 5] |= 1 << index;
  else words[index >> 5] &= ~(1 << index);
}

/** The state of every interrupt, as bit sets by slot. Being pending and being active make the four states. */
export class Distributor {
  forwards = false;
  readonly enabled: Int32Array;
  readonly edgeTriggered: Int32Array;
  /** Pending because of an edge or a write, until it is acknowledged or cleared. */
  readonly latched: Int32Array;
  readonly active: Int32Array;
  readonly priorities: Uint8Array;
  /** For each core, by ID: the interrupts that it is a target of. */
  readonly routed: Int32Array[];
  private readonly lines: Int32Array;
  /** By slot: the cores from which a software interrupt is pending. */
  private readonly senders: Uint8Array;

  constructor(readonly coreCount: number) {
    const words = WORD_COUNT + coreCount;
    const softwareBits = (1 << SOFTWARE_COUNT) - 1;
    this.enabled = new Int32Array(words).fill(softwareBits, WORD_COUNT);
    this.edgeTriggered = this.enabled.slice();
    this.latched = new Int32Array(words);
    this.active = new Int32Array(words);
    this.lines = new Int32Array(words);
    this.priorities = new Uint8Array(32 * words);
    this.senders = new Uint8Array(32 * words);
    // A lone core has no target registers, and gets everything.
    this.routed = Array.from({ length: coreCount }, () =>
      new Int32Array(WORD_COUNT).fill(-1, 0, coreCount > 1 ? 1 : WORD_COUNT),
    );
  }

  pendingIn(word: number): number {
    return this.latched[word] | (this.lines[word] & ~this.edgeTriggered[word]);
  }

  /** A private input leads to every core's copy. */
  setLine(id: number, high: boolean): void {
    for (let core = id < BANKED_COUNT ? this.coreCount - 1 : 0; core >= 0; core--) {
      const slot = slotOf(core, id);
      setBit(this.lines, slot, high);
      if (high) this.latched[slot >> 5] |= this.edgeTriggered[slot >> 5] & (1 << slot);
    }
  }

  send(id: number, sender: number, targets: number): void {
    for (let core = 0; core < this.coreCount; core++) {
      if (((targets >> core) & 1) === 0) continue;
      this.senders[slotOf(core, id)] |= 1 << sender;
      setBit(this.latched, slotOf(core, id), true);
    }
  }

  /** The core's most urgent interrupt that is pending and not active, with a priority value below the limit. */
  mostUrgent(core: number, priorityLimit: number): number {
    let best = SPURIOUS;
    if (!this.forwards) return best;
    const routed = this.routed[core];
    for (let index = 0; index < WORD_COUNT; index++) {
      const word = wordOf(core, index);
      let bits = this.pendingIn(word) & this.enabled[word] & ~this.active[word] & routed[index];
      for (; bits !== 0; bits &= bits - 1) {
        const bit = lowestBit(bits);
        if (this.priorities[32 * word + bit] >= priorityLimit) continue;
        priorityLimit = this.priorities[32 * word + bit];
        best = 32 * index + bit;
      }
    }
    return best;
  }

  /** The ID as a core reads it: for a software interrupt, with its sender. */
  identify(core: number, id: number): number {
    return id < SOFTWARE_COUNT ? id | (lowestBit(this.senders[slotOf(core, id)]) << 10) : id;
  }

  activate(slot: number): void {
    this.senders[slot] &= this.senders[slot] - 1;
    setBit(this.latched, slot, this.senders[slot] !== 0);
    setBit(this.active, slot, true);
  }
}
