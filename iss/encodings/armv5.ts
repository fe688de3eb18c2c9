/** What ARMv5TE adds to ARMv4T. */
import { signExtend } from "../bits.js";
import { LR, PC, type Action } from "../instruction.js";
import { Terms, word } from "../term.js";
import { formula, transferDual, trap, UNDEFINED, UNPREDICTABLE, unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";
import { multiplyHalves, multiplyHalvesLong, multiplyWordByHalf, saturatingSum } from "./signal-arithmetic.js";

const BLX = "1111 101H iiii iiii iiii iiii iiii iiii";
const PLD = "1111 0101 U101 nnnn 1111 iiii iiii iiii";
const PLD_REGISTER = "1111 0111 U101 nnnn 1111 aaaa att0 mmmm";

// prettier-ignore
export const V5_ARM_ENCODINGS: readonly Encoding[] = [
  encoding("blx immediate",      BLX, (f) => linkAndExchange(PC, 4 * signExtend(f.i, 24) + 2 * f.H, "thumb")),
  encoding("pld",                PLD, () => formula("pld")),
  encoding("pld register",       PLD_REGISTER, (f) => unlessPc([f.m], formula("pld"))),
  encoding("unconditional",      "1111 ---- ---- ---- ---- ---- ---- ----", () => UNDEFINED, [BLX, PLD, PLD_REGISTER]),
  encoding("blx register",       "cccc 0001 0010 1111 1111 1111 0011 mmmm", (f) => unlessPc([f.m], { kind: "branchExchange", rm: f.m, links: true })),
  // Jazelle is never enabled, and then BXJ is BX.
  encoding("bxj",                "cccc 0001 0010 1111 1111 1111 0010 mmmm", (f) => unlessPc([f.m], { kind: "branchExchange", rm: f.m })),
  encoding("clz",                "cccc 0001 0110 1111 dddd 1111 0001 mmmm", (f) => formula("clz", [f.d, Terms.clz(word(f.m))])),
  encoding("ldrd/strd",          "cccc 000P U1W0 nnnn tttt iiii 11S1 iiii", dual),
  encoding("ldrd/strd register", "cccc 000P U0W0 nnnn tttt 0000 11S1 mmmm", dualByRegister),
  encoding("qadd/qsub",          "cccc 0001 0DS0 nnnn dddd 0000 0101 mmmm", saturatingSum),
  encoding("smulxy",             "cccc 0001 0110 dddd 0000 mmmm 1MN0 nnnn", (f) => multiplyHalves(f, false)),
  encoding("smlaxy",             "cccc 0001 0000 dddd aaaa mmmm 1MN0 nnnn", (f) => multiplyHalves(f, true)),
  encoding("smulwy",             "cccc 0001 0010 dddd 0000 mmmm 1M10 nnnn", (f) => multiplyWordByHalf(f, false)),
  encoding("smlawy",             "cccc 0001 0010 dddd aaaa mmmm 1M00 nnnn", (f) => multiplyWordByHalf(f, true)),
  encoding("smlalxy",            "cccc 0001 0100 hhhh llll mmmm 1MN0 nnnn", multiplyHalvesLong),
  encoding("bkpt",               "1110 0001 0010 iiii iiii iiii 0111 iiii", (f) => trap("breakpoint", f.i)),
  encoding("mcr/mrc p15",        "cccc 1110 oooL nnnn dddd 1111 ppp1 mmmm", systemControl),
];

// prettier-ignore
export const V5_CLASSIC_THUMB_ENCODINGS: readonly Encoding[] = [
  encoding("blx second half", "1110 1iii iiii iii0", (f) => linkAndExchange(LR, 4 * f.i, "arm")),
];

function linkAndExchange(base: typeof PC | typeof LR, offsetBytes: number, destination: "arm" | "thumb"): Action {
  return { kind: "branch", base, offsetBytes, links: true, destination };
}

function dual({ P, U, W, S, n, t, i }: Fields): Action {
  if (t & 1) return UNDEFINED;
  const writesBack = !P || W === 1;
  if (t === LR || (!P && W) || (writesBack && [PC, t, t + 1].includes(n))) return UNPREDICTABLE;
  return transferDual(1 - S, [t, t + 1], n, U ? i : -i, { preIndexed: P === 1, writesBack });
}

function dualByRegister(f: Fields): Action {
  const { P, U, W, S, t, m } = f;
  const action = dual({ ...f, i: 0 });
  if (!("registers" in action)) return action;
  if (m === PC || (!S && (m === t || m === t + 1))) return UNPREDICTABLE;
  return { ...action, index: { rm: m, subtracts: !U, preIndexed: P === 1, writesBack: !P || W === 1 } };
}

/** The comment's hexadecimal digits are the first opcode, CRn, CRm and the second opcode. Only MRC can name PC. */
function systemControl({ o, L, n, d, p, m }: Fields): Action {
  const action = { ...trap("coprocessor", (o << 12) | (n << 8) | (m << 4) | p), register: d };
  return L ? action : unlessPc([d], action);
}
