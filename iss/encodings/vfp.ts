/** FPv4-SP. Double-precision arithmetic and d16 to d31 match no row. */
import { Fixed } from "../float/convert.js";
import { Fpscr } from "../float/fpscr.js";
import { SIGN } from "../float/single.js";
import { PC, SP, type Action, type Formula } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { bitField, FloatTerms, Terms, word, type Term } from "../term.js";
import { formula, immediate, transfer, transferDual, UNPREDICTABLE } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

const { and, or, shl, shrU, xor } = Terms;
const { add, divide, fromFixed, fusedMultiplyAdd, multiply, squareRoot, subtract, toFixed } = FloatTerms;

const UPPER_DOUBLES = "---- ---- -1-- ---- ---- ---1 ---- ----";
const SINGLES = 32;

// prettier-ignore
export const VFP_ENCODINGS: readonly Encoding[] = [
  encoding("vmla/vmls",         "1110 1110 0D00 nnnn dddd 1010 NoM0 mmmm", compute("vmla", (f) => add(sd(f), negated(f.o, multiply(sn(f), sm(f)))))),
  encoding("vnmls/vnmla",       "1110 1110 0D01 nnnn dddd 1010 NoM0 mmmm", compute("vmla", (f) => add(negated(1, sd(f)), negated(f.o, multiply(sn(f), sm(f)))))),
  encoding("vmul/vnmul",        "1110 1110 0D10 nnnn dddd 1010 NoM0 mmmm", compute("vmul", (f) => negated(f.o, multiply(sn(f), sm(f))))),
  encoding("vadd/vsub",         "1110 1110 0D11 nnnn dddd 1010 NoM0 mmmm", compute("vadd", (f) => (f.o ? subtract : add)(sn(f), sm(f)))),
  encoding("vdiv",              "1110 1110 1D00 nnnn dddd 1010 N0M0 mmmm", compute("vdiv", (f) => divide(sn(f), sm(f)))),
  encoding("vfnms/vfnma",       "1110 1110 1D01 nnnn dddd 1010 NoM0 mmmm", compute("vfma", (f) => fusedMultiplyAdd(negated(f.o, sn(f)), sm(f), negated(1, sd(f))))),
  encoding("vfma/vfms",         "1110 1110 1D10 nnnn dddd 1010 NoM0 mmmm", compute("vfma", (f) => fusedMultiplyAdd(negated(f.o, sn(f)), sm(f), sd(f)))),
  encoding("vmov immediate",    "1110 1110 1D11 seii dddd 1010 0000 iiii", compute("vmov", (f) => (f.s << 31) | (f.e ? 0x3e000000 : 0x40000000) | (f.i << 19))),
  encoding("vmov register",     "1110 1110 1D11 0000 dddd 1010 01M0 mmmm", compute("vmov", sm)),
  encoding("vabs",              "1110 1110 1D11 0000 dddd 1010 11M0 mmmm", compute("vabs", (f) => and(sm(f), ~SIGN))),
  encoding("vneg",              "1110 1110 1D11 0001 dddd 1010 01M0 mmmm", compute("vneg", (f) => negated(1, sm(f)))),
  encoding("vsqrt",             "1110 1110 1D11 0001 dddd 1010 11M0 mmmm", compute("vsqrt", (f) => squareRoot(sm(f)))),
  encoding("vcvt from half",    "1110 1110 1D11 0010 dddd 1010 T1M0 mmmm", compute("vcvt", (f) => FloatTerms.fromHalf(shrU(sm(f), 16 * f.T)))),
  encoding("vcvt to half",      "1110 1110 1D11 0011 dddd 1010 T1M0 mmmm", compute("vcvt", (f) => or(shl(FloatTerms.toHalf(sm(f)), 16 * f.T), and(sd(f), f.T ? 0xffff : ~0xffff)))),
  encoding("vcmp",              "1110 1110 1D11 0100 dddd 1010 E1M0 mmmm", (f) => compare(f, sm(f))),
  encoding("vcmp zero",         "1110 1110 1D11 0101 dddd 1010 E100 0000", (f) => compare(f, 0)),
  encoding("vcvt from integer", "1110 1110 1D11 1000 dddd 1010 S1M0 mmmm", compute("vcvt", (f) => fromFixed(sm(f), integerFormat(f)))),
  encoding("vcvt to integer",   "1110 1110 1D11 110S dddd 1010 Z1M0 mmmm", compute("vcvt", (f) => toFixed(sm(f), integerFormat(f)))),
  encoding("vcvt fixed",        "1110 1110 1D11 1o1U dddd 1010 W1I0 iiii", convertFixed),
  encoding("vmov single",       "1110 1110 000L nnnn tttt 1010 N001 0000", (f) => moveCore(f, [f.t], 2 * f.n + f.N)),
  encoding("vmov scalar",       "1110 1110 00NL nnnn tttt 1011 0001 0000", (f) => moveCore(f, [f.t], 2 * f.n + f.N)),
  encoding("vmov two singles",  "1110 1100 010L uuuu tttt 1010 00M1 mmmm", (f) => moveCore(f, [f.t, f.u], 2 * f.m + f.M)),
  encoding("vmov double",       "1110 1100 010L uuuu tttt 1011 0001 mmmm", (f) => moveCore(f, [f.t, f.u], 2 * f.m)),
  encoding("vmrs",              "1110 1110 1111 0001 tttt 1010 0001 0000", readFpscr),
  encoding("vmsr",              "1110 1110 1110 0001 tttt 1010 0001 0000", (f) => f.t === SP ? UNPREDICTABLE : fpuFormula("vmsr", [Slot.fpscr, and(word(f.t), Fpscr.implemented)])),
  encoding("vldr/vstr",         "1110 1101 UD0L nnnn dddd 101z iiii iiii", transferOne, [UPPER_DOUBLES]),
  encoding("vldm/vstm",         "1110 1100 1DWL nnnn dddd 101z iiii iiii", (f) => transferList(f, true), [UPPER_DOUBLES]),
  encoding("vldmdb/vstmdb",     "1110 1101 0D1L nnnn dddd 101z iiii iiii", (f) => transferList({ ...f, W: 1 }, false), [UPPER_DOUBLES]),
];

/** A double is the single of twice its number, and the next one. */
function destination({ d, D }: Fields): number {
  return Slot.float + 2 * d + D;
}

function sd(fields: Fields): Term {
  return word(destination(fields));
}

function sn({ n, N }: Fields): Term {
  return word(Slot.float + 2 * n + N);
}

function sm({ m, M }: Fields): Term {
  return word(Slot.float + 2 * m + M);
}

/** It changes the sign of a NaN too. */
function negated(negates: number, value: Term): Term {
  return negates ? xor(value, SIGN) : value;
}

function fpuFormula(name: string, ...assignments: Formula["assignments"]): Formula {
  return { ...formula(name, ...assignments), usesFpu: true };
}

function compute(name: string, value: (fields: Fields) => Term): (fields: Fields) => Action {
  return (fields) => fpuFormula(name, [destination(fields), value(fields)]);
}

/** FPSCR is read after the comparison, which may raise a flag in it. */
function compare(fields: Fields, other: Term): Action {
  const flags = shl(FloatTerms.compare(sd(fields), other, fields.E), Fpscr.flagsShift);
  return fpuFormula("vcmp", [Slot.fpscr, or(flags, bitField(word(Slot.fpscr), 0, Fpscr.flagsShift, false))]);
}

function integerFormat({ S, Z }: Fields): number {
  return (S ? 0 : Fixed.unsigned) | (Z ? 0 : Fixed.roundsByFpscr);
}

function convertFixed(fields: Fields): Action {
  const { o, U, W, i, I } = fields;
  const fractionBits = (W ? 32 : 16) - (2 * i + I);
  if (fractionBits < 0) return UNPREDICTABLE;
  const format = fractionBits | (U ? Fixed.unsigned : 0) | (W ? 0 : Fixed.short);
  const value = o ? toFixed(sd(fields), format) : fromFixed(W ? sd(fields) : bitField(sd(fields), 0, 16, !U), format);
  return fpuFormula("vcvt", [destination(fields), value]);
}

function moveCore({ L }: Fields, registers: number[], first: number): Action {
  if (registers.includes(SP) || first + registers.length > SINGLES) return UNPREDICTABLE;
  if (L && registers[0] === registers[1]) return UNPREDICTABLE;
  const moves = registers.map((register, index): [number, Term] => {
    const single = Slot.float + first + index;
    return L ? [register, word(single)] : [single, word(register)];
  });
  return fpuFormula(moves.length === 1 ? "vmov" : "vmov pair", ...moves);
}

function readFpscr({ t }: Fields): Action {
  if (t === SP) return UNPREDICTABLE;
  return fpuFormula("vmrs", t === PC ? [Slot.flags, shrU(word(Slot.fpscr), Fpscr.flagsShift)] : [t, word(Slot.fpscr)]);
}

function transferOne(fields: Fields, pcValue: number): Action {
  const { U, L, n, z, i } = fields;
  if (n === PC && !L) return UNPREDICTABLE;
  const first = destination(fields);
  const offsetBytes = (U ? 4 * i : -4 * i) - (n === PC ? pcValue & 2 : 0);
  const action = z
    ? transferDual(L, [first, first + 1], n, offsetBytes, { preIndexed: true, writesBack: false })
    : transfer(L, 4, first, n, immediate(offsetBytes));
  return { ...action, usesFpu: true };
}

/** A list of doubles with an odd count of words, the old FLDMX and FSTMX, leaves its last word out. */
function transferList(fields: Fields, increments: boolean): Action {
  const { W, L, n, z, i } = fields;
  const registers = Array.from({ length: z ? i & ~1 : i }, (_, index) => destination(fields) + index);
  if (n === PC || registers.length === 0 || registers.at(-1)! >= Slot.float + SINGLES) return UNPREDICTABLE;
  const stepBytes = increments ? 4 * i : -4 * i;
  const offsets = { startOffsetBytes: Math.min(0, stepBytes), writeBackBytes: W ? stepBytes : 0 };
  return { kind: L ? "loadMultiple" : "storeMultiple", rn: n, registers, ...offsets, privileged: false, usesFpu: true };
}
