/** The DSP extension of ARMv7E-M. Where an operand is only added, PC's number stands for none. */
import { PC, type Action } from "../instruction.js";
import { bitField, clamp, Terms, word, type Term } from "../term.js";
import { formula, UNPREDICTABLE } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";
import { addHalves, parallel, selectBytes, sumOfDifferences } from "./lanes.js";
import { accumulating, accumulatingLong, multiplyHalves, multiplyHalvesLong } from "./signal-arithmetic.js";
import { multiplyWordByHalf, saturatingSum, settingQ, signedHalf } from "./signal-arithmetic.js";

const { add, and, eq, ltS, ltU, mul, mulHighS, mulHighU, or, rotr, shl, shrS, shrU, sub } = Terms;

// prettier-ignore
export const DSP_ENCODINGS: readonly Encoding[] = [
  encoding("qadd/qsub",      "1111 1010 1000 nnnn 1111 dddd 10SD mmmm", saturatingSum),
  encoding("parallel",       "1111 1010 1ooo nnnn 1111 dddd 0Ukk mmmm", parallel),
  encoding("sel",            "1111 1010 1010 nnnn 1111 dddd 1000 mmmm", selectBytes),
  encoding("usad8/usada8",   "1111 1011 0111 nnnn aaaa dddd 0000 mmmm", (f) => formula("usad8", [f.d, plus(f.a, sumOfDifferences(word(f.n), word(f.m)))])),
  encoding("ssat16/usat16",  "1111 0011 U010 nnnn 0000 dddd 000w wwww", saturateHalves),
  encoding("pkhbt/pkhtb",    "1110 1010 1100 nnnn 0aaa dddd aaT0 mmmm", pack),
  encoding("extend and add", "1111 1010 0B0U nnnn 1111 dddd 10rr mmmm", extendAndAdd, ["---- ---- ---- 1111 ---- ---- ---- ----"]),
  encoding("extend pair",    "1111 1010 001U nnnn 1111 dddd 10rr mmmm", extendPair),
  encoding("smulxy/smlaxy",  "1111 1011 0001 nnnn aaaa dddd 00NM mmmm", (f) => multiplyHalves(f, f.a !== PC)),
  encoding("smulwy/smlawy",  "1111 1011 0011 nnnn aaaa dddd 000M mmmm", (f) => multiplyWordByHalf(f, f.a !== PC)),
  encoding("smlalxy",        "1111 1011 1100 nnnn llll hhhh 10NM mmmm", multiplyHalvesLong),
  encoding("smuad/smlad",    "1111 1011 0010 nnnn aaaa dddd 000X mmmm", dualSum),
  encoding("smusd/smlsd",    "1111 1011 0100 nnnn aaaa dddd 000X mmmm", dualDifference),
  encoding("smlald",         "1111 1011 1100 nnnn llll hhhh 110X mmmm", (f) => accumulatingLong("smlald", f, add(...products(f)), isSumNegative(f))),
  encoding("smlsld",         "1111 1011 1101 nnnn llll hhhh 110X mmmm", (f) => accumulatingLong("smlsld", f, sub(...products(f)))),
  encoding("smmul/smmla",    "1111 1011 0101 nnnn aaaa dddd 000R mmmm", addHighProduct),
  encoding("smmls",          "1111 1011 0110 nnnn aaaa dddd 000R mmmm", subtractHighProduct),
  encoding("umaal",          "1111 1011 1110 nnnn llll hhhh 0110 mmmm", multiplyAddingTwo),
];

function plus(register: number, value: Term): Term {
  return register === PC ? value : add(word(register), value);
}

function saturateHalves({ U, n, d, w }: Fields): Action {
  if (w > 15) return UNPREDICTABLE;
  const [lowest, highest] = [U ? 0 : -(2 ** w), 2 ** w - 1];
  const halves = [signedHalf(n, 0), signedHalf(n, 1)];
  const [low, high] = halves.map((half) => clamp(half, lowest, highest));
  const [lowOutside, highOutside] = halves.map((half) => ltU(highest - lowest, sub(half, lowest)));
  return formula("saturate", [d, or(and(low, 0xffff), shl(high, 16))], settingQ(or(lowOutside, highOutside)));
}

/** An amount of 0 to the right stands for 32, which gives the same bits as 31. */
function pack({ T, n, a, d, m }: Fields): Action {
  const [low, high] = T ? [shrS(word(m), a || 31), word(n)] : [word(n), shl(word(m), a)];
  return formula("pkh", [d, or(and(low, 0xffff), and(high, 0xffff0000))]);
}

function rotated({ m, r }: Fields): Term {
  return r === 0 ? word(m) : rotr(word(m), 8 * r);
}

function extendAndAdd(f: Fields): Action {
  return formula("extend", [f.d, add(word(f.n), bitField(rotated(f), 0, f.B ? 8 : 16, !f.U))]);
}

/** The product copies each byte's sign into the eight bits above it. */
function extendPair(f: Fields): Action {
  const bytes = and(rotated(f), 0x00ff00ff);
  const pair = f.U ? bytes : or(bytes, mul(and(rotated(f), 0x00800080), 0x1fe));
  return formula("extend", [f.d, f.n === PC ? pair : addHalves(word(f.n), pair)]);
}

function products({ n, m, X }: Fields): [low: Term, high: Term] {
  return [mul(signedHalf(n, 0), signedHalf(m, X)), mul(signedHalf(n, 1), signedHalf(m, 1 - X))];
}

/** Of all sums of two products, only 2^31 does not fit in a word, and -2^31 does not occur. */
function isSumNegative(f: Fields): Term {
  return ltS(sub(add(...products(f)), 1), -1);
}

function dualSum(f: Fields): Action {
  const sum = add(...products(f));
  if (f.a !== PC) return accumulating("smlad", f, sum, isSumNegative(f));
  return formula("smuad", [f.d, sum], settingQ(eq(sum, 2 ** 31)));
}

function dualDifference(f: Fields): Action {
  const difference = sub(...products(f));
  return f.a === PC ? formula("smusd", [f.d, difference]) : accumulating("smlsd", f, difference);
}

function addHighProduct({ n, a, d, R, m }: Fields): Action {
  const high = mulHighS(word(n), word(m));
  return formula("smmla", [d, plus(a, R ? add(high, shrU(mul(word(n), word(m)), 31)) : high)]);
}

function subtractHighProduct({ n, a, d, R, m }: Fields): Action {
  const borrow = ltU(R << 31, mul(word(n), word(m)));
  return formula("smmls", [d, sub(sub(word(a), mulHighS(word(n), word(m))), borrow)]);
}

function multiplyAddingTwo({ n, l, h, m }: Fields): Action {
  if (l === h) return UNPREDICTABLE;
  const first = add(mul(word(n), word(m)), word(l));
  const second = add(first, word(h));
  const carries = add(ltU(first, word(l)), ltU(second, word(h)));
  return formula("umaal", [l, second], [h, add(mulHighU(word(n), word(m)), carries)]);
}
