/** What passes over the bus, in the manner of TLM-2.0. */

export type Response = "ok" | "address-error" | "command-error";

/** The generic payload: one burst. */
export class Payload {
  /** A `swap` is a locked read and write of one item; `data[0]` goes out, and comes back as the old value. */
  command: "read" | "write" | "swap" = "read";
  /** Unsigned, and a multiple of the width. */
  address = 0;
  widthBytes = 4;
  beats = 1;
  /** False if every beat has the same address, as for a FIFO. */
  increments = true;
  /** An item for each beat, in the low bits. The others are zero after a read, and ignored in a write. */
  data: Int32Array = new Int32Array(32);
  /** For a `swap` that works out what it writes from what it has read. */
  modify: ((old: number) => number) | undefined = undefined;
  response: Response = "ok";
  /** The number of the core in its platform, for registers that are banked; -1 for other masters. */
  core = -1;
}

/** What memory or a device adds to the one cycle of each beat. */
export interface WaitStates {
  nonSequential: number;
  sequential: number;
  /** A wider item takes several beats. */
  busWidthBytes: number;
}

export const NO_WAITS: WaitStates = { nonSequential: 0, sequential: 0, busWidthBytes: 4 };

export interface Target {
  readonly name: string;
  readonly sizeBytes: number;
  readonly waits: WaitStates;
  /** Makes one beat, at once. It reads or fills `payload.data[beat]`, and is never given a `swap`. */
  access(offset: number, writes: boolean, payload: Payload, beat: number): Response;
  /**
   * The bounds of what reads of an aligned word give during the next `spanPs`, if nothing else happens. Undefined unless
   * they have no effect.
   */
  foresee?(offset: number, core: number, spanPs: number): [lowest: number, highest: number] | undefined;
  /** Only memory has this. */
  readonly direct?: DirectMemory;
}

/** Takes no time. Offsets are from the target's base. */
export interface DirectMemory {
  read(offset: number, lengthBytes: number): Uint8Array;
  /** ROM has none. */
  write?(offset: number, bytes: Uint8Array): void;
}
