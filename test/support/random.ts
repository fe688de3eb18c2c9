import { createHash } from "node:crypto";

const EDGE_WORDS = [0, 1, 2, 31, 32, 33, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0xffffff, 0x7fffffff];

/** Seeded choices, for generators that are too stateful for fast-check's arbitraries. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = createHash("sha256").update(String(seed)).digest().readInt32LE() || 1;
  }

  /** Xorshift, with a multiplication to hide its linearity. */
  word() {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.imul(this.state, 0x9e3779b1) >>> 0;
  }

  below(limit: number) {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  chance(probability: number) {
    return this.word() < probability * 2 ** 32;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  weighted<Item>(choices: readonly (readonly [weight: number, item: Item])[]) {
    let rest = (this.word() / 2 ** 32) * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (rest -= weight) < 0)![1];
  }

  /** A register's value, often one at which a carry, an overflow, a shift or a multiplication's length changes. */
  value() {
    const magnitude = this.pick([this.pick(EDGE_WORDS), this.word() >>> this.below(32), this.word()]);
    return (this.chance(0.3) ? ~magnitude : magnitude) >>> 0;
  }

  /** A single-precision number, most often one of everyday size. */
  floatBits() {
    const exponent = this.chance(0.7)
      ? 120 + this.below(24)
      : this.pick([0, 0, 1, 2, 24, 64, 112, 158, 190, 253, 254, 255]);
    const fraction = this.pick([0, this.word(), this.word(), this.word() << 19, this.value()]) & 0x7fffff;
    return ((this.below(2) << 31) | (exponent << 23) | fraction) >>> 0;
  }

  /** Most often the one that programs run with: rounding to nearest, and inexact already. */
  fpscr() {
    return this.pick([0x10, 0x10, 0, (this.word() & 0xf7c0009f) >>> 0]);
  }
}

/** `TANDEM_TEST_SCALE=100` runs 100 times as many seeds, and `TANDEM_TEST_SEED=N` starts them at N. */
export function seeds(count: number) {
  const { TANDEM_TEST_SCALE = "1", TANDEM_TEST_SEED = "0" } = process.env;
  const length = Math.ceil(count * Number(TANDEM_TEST_SCALE));
  return Array.from({ length }, (_, index) => Number(TANDEM_TEST_SEED) + index);
}
