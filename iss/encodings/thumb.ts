/** The first Thumb instruction set, as the ARM instructions that it stands for. */
import { signExtend } from "../bits.js";
import { LR, PC, SP, type Action, type AluOpcode, type Shift } from "../instruction.js";
import { alu, immediate, register, shiftedByImmediate, transfer, transferMultiple, unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

// prettier-ignore
export const THUMB_ENCODINGS: readonly Encoding[] = [
  encoding("shift",            "000t taaa aamm mddd", (f) => alu("mov", true, f.d, 0, shiftedByImmediate(f.m, f.t, f.a)), ["---1 1--- ---- ----"]),
  encoding("add/sub register", "0001 10om mmnn nddd", (f) => alu(f.o ? "sub" : "add", true, f.d, f.n, register(f.m))),
  encoding("add/sub small",    "0001 11oi iinn nddd", (f) => alu(f.o ? "sub" : "add", true, f.d, f.n, immediate(f.i))),
  encoding("alu immediate",    "001o oddd iiii iiii", (f) => alu(IMMEDIATE_OPCODES[f.o], true, f.d, f.d, immediate(f.i))),
  encoding("alu register",     "0100 00oo oomm mddd", dataProcessing),
  encoding("alu high",         "0100 01oo dmmm mddd", (f) => alu(HIGH_OPCODES[f.o], f.o === 1, f.d, f.d, register(f.m)), ["---- --11 ---- ----"]),
  encoding("bx",               "0100 0111 0mmm m000", (f) => ({ kind: "branchExchange", rm: f.m })),
  encoding("ldr literal",      "0100 1ddd iiii iiii", (f, pc) => transfer(1, 4, f.d, PC, immediate(4 * f.i - (pc & 2)))),
  encoding("ldr/str register", "0101 LB0m mmnn nddd", (f) => transfer(f.L, f.B ? 1 : 4, f.d, f.n, register(f.m))),
  encoding("ldrh/strh register", "0101 L01m mmnn nddd", (f) => transfer(f.L, 2, f.d, f.n, register(f.m))),
  encoding("ldrs register",    "0101 H11m mmnn nddd", (f) => ({ ...transfer(1, f.H ? 2 : 1, f.d, f.n, register(f.m)), signed: true })),
  encoding("ldr/str",          "0110 Liii iinn nddd", (f) => transfer(f.L, 4, f.d, f.n, immediate(4 * f.i))),
  encoding("ldrb/strb",        "0111 Liii iinn nddd", (f) => transfer(f.L, 1, f.d, f.n, immediate(f.i))),
  encoding("ldrh/strh",        "1000 Liii iinn nddd", (f) => transfer(f.L, 2, f.d, f.n, immediate(2 * f.i))),
  encoding("ldr/str stack",    "1001 Lddd iiii iiii", (f) => transfer(f.L, 4, f.d, SP, immediate(4 * f.i))),
  encoding("adr",              "1010 0ddd iiii iiii", (f, pc) => alu("add", false, f.d, PC, immediate(4 * f.i - (pc & 2)))),
  encoding("add from sp",      "1010 1ddd iiii iiii", (f) => alu("add", false, f.d, SP, immediate(4 * f.i))),
  encoding("add/sub sp",       "1011 0000 oiii iiii", (f) => alu(f.o ? "sub" : "add", false, SP, SP, immediate(4 * f.i))),
  encoding("push",             "1011 010R llll llll", (f) => transferMultiple(0, SP, f.l | (f.R << LR), { increments: false, before: true })),
  encoding("pop",              "1011 110R llll llll", (f) => transferMultiple(1, SP, f.l | (f.R << PC))),
  encoding("ldm/stm",          "1100 Lnnn llll llll", (f) => transferMultiple(f.L, f.n, f.l)),
  encoding("b conditional",    "1101 cccc iiii iiii", (f) => branch(signExtend(f.i, 8)), ["---- 111- ---- ----"]),
  encoding("swi",              "1101 1111 iiii iiii", (f) => ({ kind: "softwareInterrupt", comment: f.i })),
  encoding("b",                "1110 0iii iiii iiii", (f) => branch(signExtend(f.i, 11))),
];

// prettier-ignore
export const CLASSIC_THUMB_ENCODINGS: readonly Encoding[] = [
  encoding("hlt",              "1011 1010 10ii iiii", (f) => ({ kind: "halt", comment: f.i })),
  // BL is two instructions, and an interrupt can come between them.
  encoding("bl first half",    "1111 0iii iiii iiii", (f) => alu("add", false, LR, PC, immediate(signExtend(f.i, 11) << 12))),
  encoding("bl second half",   "1111 1iii iiii iiii", (f) => ({ kind: "branch", base: LR, offsetBytes: 2 * f.i, links: true })),
];

/** What ARMv5T and the M profile both add. */
// prettier-ignore
export const V5_THUMB_ENCODINGS: readonly Encoding[] = [
  encoding("blx",              "0100 0111 1mmm m000", (f) => unlessPc([f.m], { kind: "branchExchange", rm: f.m, links: true })),
  encoding("bkpt",             "1011 1110 iiii iiii", (f) => ({ kind: "breakpoint", comment: f.i })),
];

const IMMEDIATE_OPCODES: AluOpcode[] = ["mov", "cmp", "add", "sub"];
const HIGH_OPCODES: AluOpcode[] = ["add", "cmp", "mov"];

// prettier-ignore
const REGISTER_OPCODES: (AluOpcode | Shift | "neg" | "mul")[] = [
  "and", "eor", "lsl", "lsr", "asr", "adc", "sbc", "ror", "tst", "neg", "cmp", "cmn", "orr", "mul", "bic", "mvn",
];

function dataProcessing({ o, m, d }: Fields): Action {
  const opcode = REGISTER_OPCODES[o];
  switch (opcode) {
    case "lsl":
    case "lsr":
    case "asr":
    case "ror":
      return alu("mov", true, d, 0, { kind: "shiftedByRegister", rm: d, shift: opcode, rs: m });
    case "neg":
      return alu("rsb", true, d, m, immediate(0));
    case "mul":
      // It expands to MULS Rd, Rm, Rd, so Rd decides how long it takes.
      return { kind: "multiply", accumulates: false, setsFlags: true, rd: d, rn: 0, rm: m, rs: d };
    default:
      return alu(opcode, true, d, d, register(m));
  }
}

function branch(offsetHalfwords: number): Action {
  return { kind: "branch", base: PC, offsetBytes: 2 * offsetHalfwords, links: false };
}
