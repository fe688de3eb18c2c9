/** The FPU's operations in exact rationals. It is slow, and shares nothing with `iss/float`. */

const [INVALID, BY_ZERO, OVERFLOW, UNDERFLOW, INEXACT, DENORMAL] = [1, 2, 4, 8, 16, 128];
const [NEAREST, UP, DOWN, TOWARD_ZERO] = [0, 1, 2, 3];
const SINGLE = { exponentBits: 8, fractionBits: 23 };
const HALF = { exponentBits: 5, fractionBits: 10 };

interface Value {
  kind: "finite" | "infinite" | "quiet" | "signalling";
  negative: boolean;
  /** The magnitude is `top / bottom`. A NaN has its fraction in `top`, as wide as a single's. */
  top: bigint;
  bottom: bigint;
}

const finite = (negative: boolean, top: bigint, bottom = 1n): Value => ({ kind: "finite", negative, top, bottom });
const infinite = (negative: boolean): Value => ({ ...finite(negative, 1n), kind: "infinite" });
const DEFAULT_NAN: Value = { ...finite(false, 1n << 22n), kind: "quiet" };
const isZero = ({ kind, top }: Value) => kind === "finite" && top === 0n;
const isNan = ({ kind }: Value) => kind === "quiet" || kind === "signalling";
const signedTop = ({ negative, top }: Value) => (negative ? -top : top);
const scaled = ({ negative, top, bottom }: Value, power: number) =>
  power < 0 ? finite(negative, top, bottom << BigInt(-power)) : finite(negative, top << BigInt(power), bottom);

export class Reference {
  constructor(public fpscr: number) {}

  add = (a: number, b: number) => this.apply([a, b], (x, y) => this.sum(x, y));
  subtract = (a: number, b: number) => this.apply([a, b], (x, y) => this.sum(x, { ...y, negative: !y.negative }));
  multiply = (a: number, b: number) => this.apply([a, b], (x, y) => this.product(x, y));

  divide = (a: number, b: number) =>
    this.apply([a, b], (x, y) => {
      if (isZero(y) && x.kind === "finite" && !isZero(x)) this.fpscr |= BY_ZERO;
      const inverse = y.kind === "infinite" ? finite(y.negative, 0n) : finite(y.negative, y.bottom, y.top);
      return this.product(x, isZero(y) ? infinite(y.negative) : inverse);
    });

  squareRoot = (a: number) =>
    this.apply([a], (x) => {
      if (x.negative && !isZero(x)) return this.invalid();
      if (isZero(x) || x.kind === "infinite") return x;
      const square = (x.top << 240n) / x.bottom;
      let root = 1n << BigInt(2 * square.toString(16).length);
      while (root * root > square) root = (root + square / root) >> 1n;
      return finite(false, 2n * root + (root * root === square ? 0n : 1n), 1n << 121n);
    });

  fusedMultiplyAdd = (a: number, b: number, c: number) => {
    const [z, x, y] = [c, a, b].map((bits) => this.read(bits));
    const isZeroTimesInfinity = [x, y].some(isZero) && [x, y].some(({ kind }) => kind === "infinite");
    if (isZeroTimesInfinity && z.kind !== "signalling") return this.write(this.invalid());
    return this.write(this.nanOf([z, x, y]) ?? this.sum(this.product(x, y), z));
  };

  compare = (a: number, b: number, signals: number) => {
    const values = [a, b].map((bits) => this.read(bits));
    if (this.nanOf(values)) return ((this.fpscr |= signals ? INVALID : 0), 0b0011);
    const [x, y] = values.map((each) => (each.kind === "infinite" ? scaled(each, 200) : each));
    const difference = signedTop(x) * y.bottom - signedTop(y) * x.bottom;
    return difference === 0n ? 0b0110 : difference < 0n ? 0b1000 : 0b0010;
  };

  toFixed(a: number, fractionBits: number, widthBits: number, unsigned: boolean, truncates: boolean) {
    const x = this.read(a);
    if (isNan(x)) return (this.invalid(), 0);
    const exact = scaled(x, x.kind === "infinite" ? 200 : fractionBits);
    const value = signedTop({ ...x, top: this.integer(exact, truncates ? TOWARD_ZERO : this.mode) });
    const end = 1n << BigInt(unsigned ? widthBits : widthBits - 1);
    const start = unsigned ? 0n : -end;
    if (value < start || value >= end) return (this.invalid(), Number(value < start ? start : end - 1n) | 0);
    if (exact.top % exact.bottom !== 0n) this.fpscr |= INEXACT;
    return Number(value) | 0;
  }

  fromFixed(integer: number, fractionBits: number, toNearest: boolean) {
    const value = scaled(finite(integer < 0, BigInt(Math.abs(integer))), -fractionBits);
    return this.write(value, SINGLE, toNearest ? NEAREST : this.mode);
  }

  toHalf = (a: number) => {
    const x = this.read(a);
    if (x.kind === "finite" || !this.has(26)) return this.write(this.nanOf([x]) ?? x, HALF);
    return (this.invalid(), (x.negative ? 0x8000 : 0) + (isNan(x) ? 0 : 0x7fff));
  };

  fromHalf = (a: number) => {
    const x = this.read(a, HALF);
    return this.write(this.nanOf([x]) ?? x);
  };

  private get mode() {
    return (this.fpscr >> 22) & 3;
  }

  private has(bit: number) {
    return ((this.fpscr >> bit) & 1) === 1;
  }

  private invalid() {
    this.fpscr |= INVALID;
    return DEFAULT_NAN;
  }

  private apply(operands: number[], operate: (...values: Value[]) => Value) {
    const values = operands.map((bits) => this.read(bits));
    return this.write(this.nanOf(values) ?? operate(...values));
  }

  private nanOf(values: Value[]): Value | undefined {
    const nan = values.find(({ kind }) => kind === "signalling") ?? values.find(isNan);
    if (nan?.kind === "signalling") this.invalid();
    return nan && (this.has(25) ? DEFAULT_NAN : { ...nan, top: nan.top | DEFAULT_NAN.top });
  }

  private sum(x: Value, y: Value) {
    if (x.kind === "infinite") return y.kind === "infinite" && x.negative !== y.negative ? this.invalid() : x;
    if (y.kind === "infinite") return y;
    const top = signedTop(x) * y.bottom + signedTop(y) * x.bottom;
    if (top === 0n) return finite(x.negative === y.negative ? x.negative : this.mode === DOWN, 0n);
    return finite(top < 0n, top < 0n ? -top : top, x.bottom * y.bottom);
  }

  private product(x: Value, y: Value) {
    const negative = x.negative !== y.negative;
    if (x.kind === "finite" && y.kind === "finite") return finite(negative, x.top * y.top, x.bottom * y.bottom);
    return isZero(x) || isZero(y) ? this.invalid() : infinite(negative);
  }

  private integer({ negative, top, bottom }: Value, mode: number) {
    const [whole, rest] = [top / bottom, top % bottom];
    const isNearerAbove = 2n * rest + (whole % 2n) > bottom;
    return whole + BigInt(mode === NEAREST ? isNearerAbove : rest > 0n && mode === (negative ? DOWN : UP));
  }

  private read(bits: number, format = SINGLE): Value {
    const { exponentBits, fractionBits } = format;
    const negative = ((bits >> (exponentBits + fractionBits)) & 1) === 1;
    const [field, fraction] = [(bits >> fractionBits) & (2 ** exponentBits - 1), bits & (2 ** fractionBits - 1)];
    if (field === 2 ** exponentBits - 1 && !(format === HALF && this.has(26))) {
      const kind = fraction === 0 ? "infinite" : fraction >> (fractionBits - 1) ? "quiet" : "signalling";
      return { ...finite(negative, BigInt(fraction << (23 - fractionBits) || 1)), kind };
    }
    if (field === 0 && fraction !== 0 && format === SINGLE && this.has(24)) {
      return ((this.fpscr |= DENORMAL), finite(negative, 0n));
    }
    const power = Math.max(field, 1) + 1 - 2 ** (exponentBits - 1) - fractionBits;
    return scaled(finite(negative, BigInt(fraction + (field ? 2 ** fractionBits : 0))), power);
  }

  private write(x: Value, format = SINGLE, mode = this.mode) {
    const { exponentBits, fractionBits } = format;
    const [one, bias, ones] = [2 ** fractionBits, 2 ** (exponentBits - 1) - 1, 2 ** exponentBits - 1];
    const pack = (field: number, fraction: number) => ((Number(x.negative) * (ones + 1) + field) * one + fraction) | 0;
    if (x.kind !== "finite") return pack(ones, isNan(x) ? Number(x.top) >> (23 - fractionBits) : 0);
    if (isZero(x)) return pack(0, 0);
    let power = x.top.toString(2).length - x.bottom.toString(2).length;
    if (this.integer(scaled(x, -power), TOWARD_ZERO) === 0n) power--;
    const isTiny = power + bias < 1;
    if (isTiny && format === SINGLE && this.has(24)) return ((this.fpscr |= UNDERFLOW), pack(0, 0));
    let field = Math.max(power + bias, 1);
    const exact = scaled(x, fractionBits + bias - field);
    let significand = Number(this.integer(exact, mode));
    if (significand === 2 * one) [field, significand] = [field + 1, one];
    if (format === HALF && this.has(26)) {
      if (field > ones) return (this.invalid(), pack(ones, one - 1));
    } else if (field >= ones) {
      this.fpscr |= OVERFLOW | INEXACT;
      return mode === NEAREST || mode === (x.negative ? DOWN : UP) ? pack(ones, 0) : pack(ones - 1, one - 1);
    }
    if (exact.top % exact.bottom !== 0n) this.fpscr |= INEXACT | (isTiny ? UNDERFLOW : 0);
    return significand < one ? pack(0, significand) : pack(field, significand - one);
  }
}
