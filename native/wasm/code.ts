import { ByteWriter } from "./byte-writer.js";

/** An open block or loop: its depth from the function's body. */
export type Label = number;

const NO_RESULT = 0x40;

/** The body of one function. */
export class Code extends ByteWriter {
  private depth = 0;

  op(opcode: number): this {
    return this.byte(opcode);
  }

  i32(value: number): this {
    return this.byte(0x41).signed(value | 0);
  }

  i64(value: number): this {
    return this.byte(0x42).signed(value);
  }

  f64(value: number): this {
    return this.byte(0x44).append(new Uint8Array(Float64Array.of(value).buffer));
  }

  /** A binary operation whose second operand is a constant. */
  with(opcode: number, value: number): this {
    return this.i32(value).byte(opcode);
  }

  get(local: number): this {
    return this.byte(0x20).unsigned(local);
  }

  set(local: number): this {
    return this.byte(0x21).unsigned(local);
  }

  tee(local: number): this {
    return this.byte(0x22).unsigned(local);
  }

  /** A load or store at `offset` past the address on the stack. */
  access(opcode: number, offset = 0): this {
    return this.byte(opcode).byte(0).unsigned(offset);
  }

  block(): Label {
    return this.open(0x02);
  }

  loop(): Label {
    return this.open(0x03);
  }

  if(): Label {
    return this.open(0x04);
  }

  else(): this {
    return this.byte(0x05);
  }

  end(): this {
    this.depth--;
    return this.byte(0x0b);
  }

  branch(label: Label): this {
    return this.byte(0x0c).unsigned(this.depth - label);
  }

  branchIf(label: Label): this {
    return this.byte(0x0d).unsigned(this.depth - label);
  }

  /** Runs the arm that the number on the stack selects, or none if it is out of range. Arms must not run off their end. */
  switch(pushIndex: () => void, arms: readonly ((() => void) | undefined)[]): void {
    const after = this.block();
    const distinct = [...new Set(arms)].filter((arm) => arm !== undefined);
    const labels = new Map(distinct.toReversed().map((arm) => [arm, this.block()]));
    pushIndex();
    this.byte(0x0e).unsigned(arms.length);
    for (const arm of arms) this.unsigned(this.depth - (arm ? labels.get(arm)! : after));
    this.unsigned(this.depth - after);
    for (const arm of distinct) {
      this.end();
      arm();
    }
    this.end();
  }

  call(functionIndex: number, { tail = false } = {}): this {
    return this.byte(tail ? 0x12 : 0x10).unsigned(functionIndex);
  }

  /** Through a table, at the index on top of the stack. */
  callIndirect(typeIndex: number, { tail = false, table = 0 } = {}): this {
    return this.byte(tail ? 0x13 : 0x11)
      .unsigned(typeIndex)
      .unsigned(table);
  }

  private open(opcode: number): Label {
    this.byte(opcode).byte(NO_RESULT);
    return ++this.depth;
  }
}
