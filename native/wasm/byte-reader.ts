/** Reads the number formats of WebAssembly from a module that is known to be valid. */
export class ByteReader {
  offset = 0;

  constructor(readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.offset++];
  }

  /** Also skips a signed number. */
  unsigned(): number {
    for (let value = 0, scale = 1; ; scale *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.offset, (this.offset += count));
  }

  /** Bytes after their length. */
  sized(): Uint8Array {
    return this.take(this.unsigned());
  }

  /** Items after their count. */
  list<Item>(readItem: () => Item): Item[] {
    return Array.from({ length: this.unsigned() }, readItem);
  }
}
