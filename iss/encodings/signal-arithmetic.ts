/** The saturating arithmetic and the halfword multiplies, which ARMv5TE and ARMv7E-M share. */
import type { Action, Formula } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { bitField, Terms, word, type Term } from "../term.js";
import { formula, UNPREDICTABLE } from "./actions.js";
import type { Fields } from "./encoding.js";

const { add, and, ltS, ltU, mul, mulHighS, or, select, shl, shrS, shrU, sub, xor } = Terms;

/** Q is sticky. `overflows` is 0 or 1. */
export function settingQ(overflows: Term): Formula["assignments"][number] {
  return [Slot.saturated, or(word(Slot.saturated), overflows)];
}

export function signedHalf(register: number, isTop: number): Term {
  return isTop ? shrS(word(register), 16) : bitField(word(register), 0, 16, true);
}

/** The extreme value that has the sign of `value`. */
function limitOf(value: Term): Term {
  return xor(shrS(value, 31), 0x7fffffff);
}

/** QADD, QSUB, QDADD and QDSUB. A sum has overflowed if it lies on the wrong side of its first operand. */
export function saturatingSum({ S, D, n, d, m }: Fields): Action {
  const left = word(m);
  const doublingOverflows = shrU(xor(word(n), shl(word(n), 1)), 31);
  const right = D ? select(limitOf(word(n)), shl(word(n), 1), doublingOverflows) : word(n);
  const result = (S ? sub : add)(left, right);
  const overflows = xor(S ? ltS(left, result) : ltS(result, left), shrU(word(n), 31));
  return formula(
    D ? "qdadd/qdsub" : "qadd/qsub",
    [d, select(limitOf(left), result, overflows)],
    settingQ(D ? or(overflows, doublingOverflows) : overflows),
  );
}

/** Wraps, and sets Q if it does. `isNegative` is 0 or 1. */
export function accumulating(name: string, { d, a }: Fields, value: Term, isNegative = shrU(value, 31)): Action {
  const sum = add(word(a), value);
  return formula(name, [d, sum], settingQ(xor(ltS(sum, word(a)), isNegative)));
}

export function accumulatingLong(name: string, { l, h }: Fields, value: Term, isNegative = shrU(value, 31)): Action {
  if (l === h) return UNPREDICTABLE;
  const low = add(word(l), value);
  return formula(name, [l, low], [h, sub(add(word(h), ltU(low, word(l))), isNegative)]);
}

function productOfHalves({ n, N, m, M }: Fields): Term {
  return mul(signedHalf(n, N), signedHalf(m, M));
}

export function multiplyHalves(f: Fields, accumulates: boolean): Action {
  return accumulates ? accumulating("smlaxy", f, productOfHalves(f)) : formula("smulxy", [f.d, productOfHalves(f)]);
}

export function multiplyHalvesLong(f: Fields): Action {
  return accumulatingLong("smlalxy", f, productOfHalves(f));
}

/** The upper 32 bits of the 48. */
export function multiplyWordByHalf(f: Fields, accumulates: boolean): Action {
  const product = mulHighS(word(f.n), f.M ? and(word(f.m), 0xffff0000) : shl(word(f.m), 16));
  return accumulates ? accumulating("smlawy", f, product) : formula("smulwy", [f.d, product]);
}
