/** The M profile's data processing, without the DSP extension. */
import type { DecodeMode } from "../architecture.js";
import { rotateRight } from "../bits.js";
import { PC, type Action, type AluOpcode, type Operand } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { bitField, clamp, Terms, word, type Term } from "../term.js";
import { alu, formula, immediate, shiftedByImmediate, SHIFTS, UNDEFINED, UNPREDICTABLE, unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

const { and, clz, divS, divU, eq, mul, or, rotr, shl, shrS, shrU, sub, xor } = Terms;

// prettier-ignore
export const V6M_DATA_ENCODINGS: readonly Encoding[] = [
  encoding("extend",  "1011 0010 UBmm mddd", (f) => extend({ ...f, r: 0 })),
  encoding("reverse", "1011 1010 oomm mddd", reverse, ["---- ---- 10-- ----"]),
];

// prettier-ignore
export const V7M_DATA_ENCODINGS: readonly Encoding[] = [
  encoding("alu.w immediate", "1111 0i0o oooS nnnn 0iii dddd iiii iiii", (f) => dataProcessing(f, modifiedImmediate(f.i))),
  encoding("alu.w register",  "1110 101o oooS nnnn 0aaa dddd aatt mmmm", (f) => unlessPc([f.m], dataProcessing(f, shiftedByImmediate(f.m, f.t, f.a))), ["---- ---0 110- ---- ---- ---- ---- ----"]),
  encoding("addw",            "1111 0i10 0000 nnnn 0iii dddd iiii iiii", (f, pc) => addWide(f, f.i, pc)),
  encoding("subw",            "1111 0i10 1010 nnnn 0iii dddd iiii iiii", (f, pc) => addWide(f, -f.i, pc)),
  encoding("movw",            "1111 0i10 0100 hhhh 0iii dddd iiii iiii", (f) => unlessPc([f.d], alu("mov", false, f.d, 0, immediate((f.h << 12) | f.i)))),
  encoding("movt",            "1111 0i10 1100 hhhh 0iii dddd iiii iiii", (f) => formula("movt", [f.d, or(and(word(f.d), 0xffff), (f.h << 28) | (f.i << 16))])),
  encoding("shift.w",         "1111 1010 0ttS nnnn 1111 dddd 0000 mmmm", shiftByRegister),
  encoding("extend.w",        "1111 1010 0B0U 1111 1111 dddd 10rr mmmm", extend),
  encoding("sbfx/ubfx",       "1111 0011 U100 nnnn 0aaa dddd aa0w wwww", (f) => f.a + f.w > 31 ? UNPREDICTABLE : formula("bfx", [f.d, bitField(word(f.n), f.a, f.w + 1, !f.U)])),
  encoding("bfi/bfc",         "1111 0011 0110 nnnn 0aaa dddd aa0h hhhh", insertBits),
  encoding("ssat/usat",       "1111 0011 U0R0 nnnn 0aaa dddd aa0w wwww", saturate, ["---- ---- --1- ---- -000 ---- 00-- ----"]),
  encoding("reverse.w",       "1111 1010 1001 nnnn 1111 dddd 10oo mmmm", (f) => (f.n === f.m ? reverse(f) : UNPREDICTABLE)),
  encoding("clz",             "1111 1010 1011 nnnn 1111 dddd 1000 mmmm", (f) => (f.n === f.m ? formula("clz", [f.d, clz(word(f.m))]) : UNPREDICTABLE)),
  encoding("mul/mla.w",       "1111 1011 0000 nnnn aaaa dddd 0000 mmmm", multiply),
  encoding("mls",             "1111 1011 0000 nnnn aaaa dddd 0001 mmmm", (f) => formula("mls", [f.d, sub(word(f.a), mul(word(f.n), word(f.m)))])),
  encoding("mull/mlal.w",     "1111 1011 1AU0 nnnn llll hhhh 0000 mmmm", multiplyLong),
  encoding("sdiv/udiv",       "1111 1011 10U1 nnnn 1111 dddd 1111 mmmm", (f, _, mode) => divide(f, mode)),
];

// prettier-ignore
const OPCODES: Record<number, AluOpcode | undefined> = {
  0: "and", 1: "bic", 2: "orr", 3: "orn", 4: "eor", 8: "add", 10: "adc", 11: "sbc", 13: "sub", 14: "rsb",
};
/** What PC's number stands for in place of the first operand, and in place of the result. */
const WITHOUT_OPERAND: Partial<Record<AluOpcode, AluOpcode>> = { orr: "mov", orn: "mvn" };
const WITHOUT_RESULT: Partial<Record<AluOpcode, AluOpcode>> = { and: "tst", eor: "teq", add: "cmn", sub: "cmp" };

function dataProcessing({ o, S, n, d }: Fields, operand: Operand | undefined): Action {
  const opcode = OPCODES[o];
  if (!opcode) return UNDEFINED;
  if (!operand) return UNPREDICTABLE;
  const [move, comparison] = [WITHOUT_OPERAND[opcode], WITHOUT_RESULT[opcode]];
  if (n === PC && move) return unlessPc([d], alu(move, S === 1, d, 0, operand));
  if (d === PC && S && comparison) return unlessPc([n], alu(comparison, true, 0, n, operand));
  return unlessPc([d, n], alu(opcode, S === 1, d, n, operand));
}

const BYTE_REPEATS = [1, 0x00010001, 0x01000100, 0x01010101];

/** A byte that is repeated or rotated. Repeating zero is unpredictable. */
function modifiedImmediate(bits: number): Operand | undefined {
  const [repeat, byte] = [bits >> 8, bits & 0xff];
  if (repeat < BYTE_REPEATS.length) return repeat && !byte ? undefined : immediate(byte * BYTE_REPEATS[repeat]);
  const value = rotateRight(byte | 0x80, bits >> 7);
  return { kind: "immediate", value, carry: value >>> 31 };
}

/** ADR sees PC aligned to a word. */
function addWide({ n, d }: Fields, amount: number, pcValue: number): Action {
  return unlessPc([d], alu("add", false, d, n, immediate(amount - (n === PC ? pcValue & 2 : 0))));
}

function shiftByRegister({ t, S, n, d, m }: Fields): Action {
  return unlessPc([n, d, m], alu("mov", S === 1, d, 0, { kind: "shiftedByRegister", rm: n, shift: SHIFTS[t], rs: m }));
}

function extend({ U, B, r, m, d }: Fields): Action {
  if (U && r === 0) return unlessPc([d, m], alu("and", false, d, m, immediate(B ? 0xff : 0xffff)));
  return formula("extend", [d, bitField(r === 0 ? word(m) : rotr(word(m), 8 * r), 0, B ? 8 : 16, !U)]);
}

function insertBits({ n, d, a, h }: Fields): Action {
  if (h < a) return UNPREDICTABLE;
  const mask = 2 ** (h + 1) - 2 ** a;
  const cleared = and(word(d), ~mask);
  return formula("bfi", [d, n === PC ? cleared : or(cleared, and(shl(word(n), a), mask))]);
}

function saturate({ U, R, n, d, a, w }: Fields): Action {
  const value = (R ? shrS : shl)(word(n), a);
  const result = clamp(value, U ? 0 : -(2 ** w), 2 ** w - 1);
  return formula("saturate", [d, result], [Slot.saturated, or(word(Slot.saturated), xor(eq(result, value), 1))]);
}

/** Exchanges the groups of bits that `mask` selects with those above them. */
function swapGroups(value: Term, widthBits: number, mask: number): Term {
  return or(and(shrU(value, widthBits), mask), shl(and(value, mask), widthBits));
}

/** REV, REV16, RBIT and REVSH. */
function reverse({ o, m, d }: Fields): Action {
  const halves = swapGroups(word(m), 8, 0x00ff00ff);
  const bytes = rotr(halves, 16);
  const bits = swapGroups(swapGroups(swapGroups(bytes, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
  return formula("reverse", [d, [bytes, halves, bits, bitField(halves, 0, 16, true)][o]]);
}

function multiply({ n, a, d, m }: Fields): Action {
  return unlessPc([n, d, m], { kind: "multiply", accumulates: a !== PC, setsFlags: false, rd: d, rn: a, rm: n, rs: m });
}

function multiplyLong({ A, U, n, l, h, m }: Fields): Action {
  if (l === h) return UNPREDICTABLE;
  const mode = { signed: !U, accumulates: A === 1, setsFlags: false };
  return unlessPc([n, l, h, m], { kind: "multiplyLong", ...mode, rdLow: l, rdHigh: h, rm: n, rs: m });
}

function divide({ U, n, d, m }: Fields, { trapsDivision }: DecodeMode): Action {
  const action = formula(U ? "udiv" : "sdiv", [d, (U ? divU : divS)(word(n), word(m))]);
  return trapsDivision ? { ...action, divisor: m } : action;
}
