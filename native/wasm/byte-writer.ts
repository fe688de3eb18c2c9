/** A growing buffer with the number formats of WebAssembly. */
export class ByteWriter {
  private buffer = new Uint8Array(4096);
  private length = 0;

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.grow(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    if (this.length + bytes.length > this.buffer.length) this.grow(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** After their length. */
  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  unsigned(value: number): this {
    let rest = value >>> 0;
    for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest);
  }

  /** Any safe integer. */
  signed(value: number): this {
    let rest = value;
    for (; rest < -0x40 || rest > 0x3f; rest = Math.floor(rest / 0x80)) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest & 0x7f);
  }

  private grow(extraBytes: number): void {
    const larger = new Uint8Array(2 * (this.length + extraBytes));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
