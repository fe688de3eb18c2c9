/** Arithmetic on sets of words. A result holds at least every value that the real operation could give. */
import { OPERATORS, type Operator } from "../../../iss/term.js";

const WORDS = 2 ** 32;
export const [UNSIGNED, SIGNED] = [0, -WORDS / 2];

/** The words from `low` to `low + span`, which may wrap round. With a span of 0 it is a constant. */
export interface Interval {
  /** Signed, like a register. */
  readonly low: number;
  readonly span: number;
  /** Whether it depends on a value that skipping leaves out of date. A constant never does. */
  readonly isStale: boolean;
  /** It is what this cell held at the start of the lap, plus a constant. */
  readonly origin: number | undefined;
}

export function interval(low: number, span = 0, isStale = false, origin?: number): Interval {
  if (span >= WORDS - 1) return { low: 0, span: WORDS - 1, isStale, origin: undefined };
  return { low: low | 0, span, isStale: isStale && span > 0, origin };
}

export const ZERO = interval(0);
export const ONE = interval(1);

export function contains(outer: Interval, inner: Interval): boolean {
  return outer.span === WORDS - 1 || ((inner.low - outer.low) >>> 0) + inner.span <= outer.span;
}

/** The smallest one that contains both. It counts as stale. */
export function hull(a: Interval, b: Interval): Interval {
  const fromA = Math.max(a.span, ((b.low - a.low) >>> 0) + b.span);
  const fromB = Math.max(b.span, ((a.low - b.low) >>> 0) + a.span);
  return fromA <= fromB ? interval(a.low, fromA, true) : interval(b.low, fromB, true);
}

/** As numbers from `least` up, which is `UNSIGNED` or `SIGNED`. */
export function lowestOf({ low, span }: Interval, least: number): number {
  const above = (low - least) >>> 0;
  return above + span < WORDS ? least + above : least;
}

export function highestOf(value: Interval, least: number): number {
  return least + Math.min(((value.low - least) >>> 0) + value.span, WORDS - 1);
}

/** 1 if something always holds, 0 if it never does, and otherwise both. */
export function truth(always: boolean, never: boolean, isStale: boolean): Interval {
  return always ? ONE : never ? ZERO : interval(0, 1, isStale);
}

export function isZero(value: Interval): Interval {
  return truth(value.span === 0 && value.low === 0, !contains(value, ZERO), value.isStale);
}

export function not({ low, span, isStale }: Interval): Interval {
  return interval(~(low + span), span, isStale);
}

export function add(a: Interval, b: Interval): Interval {
  const origin = b.span === 0 ? a.origin : a.span === 0 ? b.origin : undefined;
  return interval(a.low + b.low, a.span + b.span, a.isStale || b.isStale, origin);
}

export function operate(operator: Operator, a: Interval, b = ZERO, c = ZERO): Interval {
  if (operator === "add") return add(a, b);
  if (operator === "sub") return add(add(a, not(b)), ONE);
  if (a.span + b.span + c.span === 0) return interval(OPERATORS[operator](a.low, b.low, c.low));
  const commutes = operator === "and" || operator === "or" || operator === "xor" || operator === "mul";
  const result =
    b.span === 0 ? withConstant(operator, a, b.low) : a.span === 0 && commutes && withConstant(operator, b, a.low);
  return result || interval(0, WORDS, a.isStale || b.isStale || c.isStale);
}

function withConstant(operator: Operator, value: Interval, constant: number): Interval | undefined {
  const between = (first: number, last: number): Interval => interval(first, (last - first) >>> 0, value.isStale);
  const least = operator === "shrS" ? SIGNED : UNSIGNED;
  const [lowest, highest] = [lowestOf(value, least), highestOf(value, least)];
  switch (operator) {
    case "and": {
      const varying = -1 >>> Math.clz32(lowest ^ highest);
      if ((varying & ~constant) === 0) return between(lowest & constant, highest & constant);
      return between(lowest & constant & ~varying, (lowest | varying) & constant);
    }
    case "or":
      return not(withConstant("and", not(value), ~constant)!);
    case "shl":
      return withConstant("mul", value, 1 << constant);
    case "mul":
      return interval(Math.imul(value.low, constant), value.span * (constant >>> 0), value.isStale);
    case "shrU":
    case "shrS":
    case "divU":
      return between(OPERATORS[operator](lowest, constant), OPERATORS[operator](highest, constant));
    default:
      return undefined;
  }
}

export function bitOf(value: Interval, bit: number): Interval {
  if (value.span === 0) return (value.low >> bit) & 1 ? ONE : ZERO;
  return operate("and", operate("shrU", value, interval(bit)), ONE);
}
