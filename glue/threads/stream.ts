import { deserialize, serialize } from "node:v8";
import { LINE_WORDS } from "./board.js";

const SLOT_BYTES = 8;
const SLOTS = 2 ** 14;

export interface StreamHost {
  readonly index: number;
  readonly size: number;
  waitUntil(isReady: () => boolean): void;
  announce(): void;
}

/** A ring that one thread writes and all the others, or `onlyReader`, read in full. The writer waits for the slowest. */
export class Stream {
  /** For each thread: how many slots it has published, or has read. They wrap round. */
  private readonly cursors: Int32Array;
  private readonly slots: Float64Array;
  private readonly bytes: Uint8Array;
  private position = 0;
  /** As far as this thread may go before it looks at the others' cursors again. */
  private limit = 0;

  static allocate(threads: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * LINE_WORDS * threads + SLOT_BYTES * SLOTS);
  }

  constructor(
    private readonly host: StreamHost,
    readonly writer: number,
    buffer: SharedArrayBuffer,
    private readonly onlyReader?: number,
  ) {
    this.cursors = new Int32Array(buffer, 0, LINE_WORDS * host.size);
    this.slots = new Float64Array(buffer, this.cursors.byteLength);
    this.bytes = new Uint8Array(buffer, this.cursors.byteLength);
  }

  /** How many numbers can be put or taken without blocking. */
  get readySlots(): number {
    this.look();
    return (this.limit - this.position) | 0;
  }

  /** Readers see it after `flush`. */
  put(value: number): void {
    this.slots[this.advance(1)] = value;
  }

  take(): number {
    return this.slots[this.advance(1)];
  }

  /** Anything that can be cloned. It costs some microseconds. */
  putValue(value: unknown): void {
    const bytes = serialize(value);
    this.put(bytes.length);
    this.inPieces(bytes, (piece, offset) => this.bytes.set(piece, offset));
  }

  takeValue<Value>(): Value {
    const bytes = new Uint8Array(this.take());
    this.inPieces(bytes, (piece, offset) => piece.set(this.bytes.subarray(offset, offset + piece.length)));
    return deserialize(bytes);
  }

  flush(): void {
    Atomics.store(this.cursors, LINE_WORDS * this.host.index, this.position);
    this.host.announce();
  }

  private inPieces(bytes: Uint8Array, copy: (piece: Uint8Array, offset: number) => void): void {
    for (let doneBytes = 0; doneBytes < bytes.length;) {
      if (this.position === this.limit) this.awaitSlot();
      const leftSlots = Math.ceil((bytes.length - doneBytes) / SLOT_BYTES);
      const slots = Math.min(leftSlots, (this.limit - this.position) | 0, SLOTS - (this.position & (SLOTS - 1)));
      copy(bytes.subarray(doneBytes, (doneBytes += slots * SLOT_BYTES)), SLOT_BYTES * this.advance(slots));
    }
  }

  /** Returns the first of the slots. */
  private advance(slots: number): number {
    if (this.position === this.limit) this.awaitSlot();
    const slot = this.position & (SLOTS - 1);
    this.position = (this.position + slots) | 0;
    return slot;
  }

  private awaitSlot(): void {
    this.flush();
    if (this.readySlots === 0) this.host.waitUntil(() => this.readySlots > 0);
  }

  private look(): void {
    const { cursors, writer, position } = this;
    if (writer !== this.host.index) {
      // A reader that has stopped far beyond its cursor would make the ring look full.
      if (((position - cursors[LINE_WORDS * this.host.index]) | 0) > SLOTS / 4) this.flush();
      const unreadSlots = (Atomics.load(cursors, LINE_WORDS * writer) - position) | 0;
      this.limit = (position + Math.min(unreadSlots, SLOTS / 4)) | 0;
      return;
    }
    let unreadSlots = 0;
    for (let reader = 0; reader < this.host.size; reader++) {
      if (reader === writer || reader !== (this.onlyReader ?? reader)) continue;
      unreadSlots = Math.max(unreadSlots, (position - Atomics.load(cursors, LINE_WORDS * reader)) | 0);
    }
    this.limit = (position + SLOTS - unreadSlots) | 0;
  }
}
