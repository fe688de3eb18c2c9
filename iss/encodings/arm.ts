/** The ARM instruction set of ARMv4T. */
import type { DecodeMode } from "../architecture.js";
import { rotateRight, signExtend } from "../bits.js";
import { ALU_OPCODES, isComparison, PC, type Action, type Operand, type WidthBytes } from "../instruction.js";
import { flagBitsOf } from "../registers.js";
import { alu, immediate, register, shiftedByImmediate, SHIFTS, transfer, transferMultiple } from "./actions.js";
import { unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

/** Comparisons that set no flags: other instructions live there. */
const MISCELLANEOUS = "---- ---1 0--0 ---- ---- ---- ---- ----";

// prettier-ignore
export const ARM_ENCODINGS: readonly Encoding[] = [
  encoding("alu immediate",    "cccc 001o oooS nnnn dddd rrrr iiii iiii", (f) => dataProcessing(f, rotated(f)), [MISCELLANEOUS]),
  encoding("alu register",     "cccc 000o oooS nnnn dddd aaaa att0 mmmm", (f) => dataProcessing(f, shifted(f)), [MISCELLANEOUS]),
  encoding("alu shifted",      "cccc 000o oooS nnnn dddd ssss 0tt1 mmmm", shiftedByRegister, [MISCELLANEOUS]),
  encoding("ldr/str",          "cccc 010P UBWL nnnn dddd iiii iiii iiii", (f) => single(f, f.B ? 1 : 4, immediate(f.i))),
  encoding("ldr/str register", "cccc 011P UBWL nnnn dddd aaaa att0 mmmm", (f) => single(f, f.B ? 1 : 4, shifted(f))),
  encoding("b/bl",             "cccc 101L iiii iiii iiii iiii iiii iiii", branch),
  encoding("ldm/stm",          "cccc 100P USWL nnnn llll llll llll llll", multiple),
  encoding("bx",               "cccc 0001 0010 1111 1111 1111 0001 mmmm", (f) => ({ kind: "branchExchange", rm: f.m })),
  encoding("ldrh/strh",        "cccc 000P U1WL nnnn dddd iiii 1011 iiii", (f) => single(f, 2, immediate(f.i))),
  encoding("ldrh/strh register", "cccc 000P U0WL nnnn dddd ---- 1011 mmmm", (f) => single(f, 2, register(f.m))),
  encoding("ldrs",             "cccc 000P U1W1 nnnn dddd iiii 11H1 iiii", (f) => signedLoad(f, immediate(f.i))),
  encoding("ldrs register",    "cccc 000P U0W1 nnnn dddd ---- 11H1 mmmm", (f) => signedLoad(f, register(f.m))),
  encoding("mul/mla",          "cccc 0000 00AS dddd nnnn ssss 1001 mmmm", multiply),
  encoding("mull/mlal",        "cccc 0000 1UAS hhhh llll ssss 1001 mmmm", multiplyLong),
  encoding("swp",              "cccc 0001 0B00 nnnn dddd 0000 1001 mmmm", swap),
  encoding("mrs",              "cccc 0001 0R00 1111 dddd 0000 0000 0000", readStatus),
  encoding("msr immediate",    "cccc 0011 0R10 ffff 1111 rrrr iiii iiii", (f, _, mode) => writeStatus(f, rotated(f), mode)),
  encoding("msr register",     "cccc 0001 0R10 ffff 1111 0000 0000 mmmm", (f, _, mode) => unlessPc([f.m], writeStatus(f, register(f.m), mode))),
  encoding("swi",              "cccc 1111 iiii iiii iiii iiii iiii iiii", (f) => ({ kind: "softwareInterrupt", comment: f.i })),
  encoding("hlt",              "1110 0001 0000 iiii iiii iiii 0111 iiii", (f) => ({ kind: "halt", comment: f.i })),
];

function rotated({ i, r }: Fields): Operand {
  const value = rotateRight(i, 2 * r);
  return r === 0 ? immediate(value) : { kind: "immediate", value, carry: value >>> 31 };
}

function shifted({ m, t, a }: Fields): Operand {
  return shiftedByImmediate(m, t, a);
}

function dataProcessing({ o, S, d, n }: Fields, operand: Operand): Action {
  const action = alu(ALU_OPCODES[o], S === 1, d, n, operand);
  // TEQP and its kin belong to the 26-bit modes.
  return isComparison(action.opcode) ? unlessPc([d], action) : action;
}

function shiftedByRegister(f: Fields): Action {
  return unlessPc([f.s], dataProcessing(f, { kind: "shiftedByRegister", rm: f.m, shift: SHIFTS[f.t], rs: f.s }));
}

/** Without an MMU, the forms that ask for User rights (LDRT, STRT) are plain post-indexed ones. */
function single({ P, U, W, L, n, d }: Fields, widthBytes: WidthBytes, offset: Operand, signed = false): Action {
  const writesBack = P === 0 || W === 1;
  const action = { ...transfer(L, widthBytes, d, n, offset), signed, subtracts: !U, preIndexed: P === 1, writesBack };
  return writesBack ? unlessPc([n], action) : action;
}

function signedLoad(f: Fields, offset: Operand): Action {
  return single({ ...f, L: 1 }, f.H ? 2 : 1, offset, true);
}

function multiple({ P, U, S, W, L, n, l }: Fields): Action {
  const options = { increments: U === 1, before: P === 1, writesBack: W === 1, privileged: S === 1 };
  return unlessPc([n], transferMultiple(L, n, l, options));
}

function branch({ L, i }: Fields): Action {
  return { kind: "branch", base: PC, offsetBytes: 4 * signExtend(i, 24), links: L === 1 };
}

function multiply({ A, S, d, n, s, m }: Fields): Action {
  const action: Action = { kind: "multiply", accumulates: A === 1, setsFlags: S === 1, rd: d, rn: n, rm: m, rs: s };
  return unlessPc(A ? [d, n, s, m] : [d, s, m], action);
}

function multiplyLong({ U, A, S, h, l, s, m }: Fields): Action {
  const mode = { signed: U === 1, accumulates: A === 1, setsFlags: S === 1 };
  return unlessPc([h, l, s, m], { kind: "multiplyLong", ...mode, rdLow: l, rdHigh: h, rm: m, rs: s });
}

function swap({ B, n, d, m }: Fields): Action {
  return unlessPc([n, d, m], { kind: "swap", widthBytes: B ? 1 : 4, rt: d, rm: m, rn: n });
}

function readStatus({ R, d }: Fields): Action {
  return unlessPc([d], { kind: "readStatus", saved: R === 1, rd: d });
}

/** Only the flags field and the control field hold any bits. */
function writeStatus({ R, f }: Fields, operand: Operand, { architecture }: DecodeMode): Action {
  return {
    kind: "writeStatus",
    saved: R === 1,
    mask: (f & 8 ? flagBitsOf(architecture) : 0) | (f & 1 ? 0xff : 0),
    operand,
  };
}
