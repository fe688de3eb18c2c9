import type { TargetMemory } from "../../../iss/memory/memory.js";
import { WINDOW_BYTES } from "../../../iss/memory/layout.js";

const CHUNK_BYTES = 512;

/** Keeps the old contents of whatever is written, so that a call can be compared and undone. */
export class Journal {
  /** By address. */
  private readonly before = new Map<number, Uint8Array>();
  private after: Map<number, Uint8Array> | undefined = undefined;
  private lastChunk = -1;

  /** `onWrite` is for whoever must see the machine at each write. */
  constructor(
    private readonly memory: TargetMemory,
    private readonly onWrite: (() => void) | undefined,
  ) {}

  note(address: number, lengthBytes: number): void {
    this.onWrite?.();
    const end = Math.min(address + lengthBytes, 2 ** 32);
    for (let chunk = address - (address % CHUNK_BYTES); chunk < end; chunk += CHUNK_BYTES) {
      if (chunk === this.lastChunk) continue;
      this.lastChunk = chunk;
      // An equivalent's own memory is no part of the target.
      const { privateBase, bytes } = this.memory;
      const own = chunk >= privateBase && chunk < privateBase + WINDOW_BYTES;
      if (!own && !this.before.has(chunk)) this.before.set(chunk, bytes.slice(chunk, chunk + CHUNK_BYTES));
    }
  }

  /** Puts the old contents back, and keeps the new ones. */
  undo(): void {
    const { bytes, code } = this.memory;
    this.after = new Map();
    for (const [chunk, contents] of this.before) {
      this.after.set(chunk, bytes.slice(chunk, chunk + CHUNK_BYTES));
      bytes.set(contents, chunk);
      code.noteWrite(chunk, CHUNK_BYTES);
    }
  }

  /** The lowest byte at which memory differs from what this journal has undone. `since` began at the undo. */
  firstDifference(
    since: Journal,
    ignores: (address: number) => boolean,
  ): { address: number; undone: number } | undefined {
    const { bytes } = this.memory;
    for (const chunk of [...new Set([...this.before.keys(), ...since.before.keys()])].sort((a, b) => a - b)) {
      const undone = this.after!.get(chunk) ?? since.before.get(chunk)!;
      for (let offset = 0; offset < CHUNK_BYTES; offset++) {
        const address = chunk + offset;
        if (undone[offset] !== bytes[address] && !ignores(address)) return { address, undone: undone[offset] };
      }
    }
    return undefined;
  }
}
