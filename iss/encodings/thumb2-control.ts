/** The M profile's branches, hints and system instructions. */
import { signExtend } from "../bits.js";
import { Condition } from "../conditions.js";
import { PC, type Action, type Trap } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { formula, trap, UNPREDICTABLE, unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

// prettier-ignore
export const V6M_ENCODINGS: readonly Encoding[] = [
  encoding("cps",     "1011 0110 011D 00ff", (f) => trap(f.D ? "disableInterrupts" : "enableInterrupts", f.f)),
  encoding("hint",    "1011 1111 hhhh 0000", hint),
  encoding("bl",      "1111 0Sii iiii iiii 11J1 Kiii iiii iiii", (f) => branch(farOffset(f), true)),
  encoding("msr",     "1111 0011 1000 nnnn 1000 kk00 ssss ssss", (f) => special("writeSpecial", f.n, (f.k << 8) | f.s)),
  encoding("mrs",     "1111 0011 1110 1111 1000 dddd ssss ssss", (f) => special("readSpecial", f.d, f.s)),
  encoding("barrier", "1111 0011 1011 1111 1000 1111 01oo ----", (f) => formula(BARRIERS[f.o]), ["---- ---- ---- ---- ---- ---- --11 ----"]),
];

// prettier-ignore
export const V7M_CONTROL_ENCODINGS: readonly Encoding[] = [
  encoding("cbz/cbnz",        "1011 N0i1 iiii innn", (f) => ({ ...branch(f.i, false), test: { rn: f.n, ifZero: !f.N } })),
  encoding("it",              "1011 1111 ffff mmmm", ifThen, ["---- ---- ---- 0000"]),
  encoding("b.w",             "1111 0Sii iiii iiii 10J1 Kiii iiii iiii", (f) => branch(farOffset(f), false)),
  encoding("b.w conditional", "1111 0Scc ccii iiii 10J0 Kiii iiii iiii", (f) => branch(signExtend((f.S << 19) | (f.K << 18) | (f.J << 17) | f.i, 20), false), ["---- --11 1--- ---- ---- ---- ---- ----"]),
  encoding("hint.w",          "1111 0011 1010 1111 1000 0000 hhhh hhhh", hint),
  encoding("clrex",           "1111 0011 1011 1111 1000 1111 0010 1111", () => formula("clrex", [Slot.exclusive, 0])),
];

const BARRIERS = ["dsb", "dmb", "isb"];
const HINTS: Record<number, Trap["kind"] | undefined> = { 2: "waitForEvent", 3: "waitForInterrupt", 4: "sendEvent" };

/** The architecture asks that unknown hints do nothing. */
function hint({ h }: Fields): Action {
  const kind = HINTS[h];
  return kind ? trap(kind) : formula("nop");
}

function special(kind: Trap["kind"], register: number, comment: number): Action {
  return unlessPc([register], { ...trap(kind, comment), register });
}

function branch(offsetHalfwords: number, links: boolean): Action & { kind: "branch" } {
  return { kind: "branch", base: PC, offsetBytes: 2 * offsetHalfwords, links };
}

/** J and K are stored so that the two-instruction BL of ARMv4T keeps its meaning. */
function farOffset({ S, J, K, i }: Fields): number {
  return signExtend((S << 23) | ((1 ^ J ^ S) << 22) | ((1 ^ K ^ S) << 21) | i, 24);
}

/** "Always" has no opposite, so it allows no "else". */
function ifThen({ f, m }: Fields): Action {
  const hasElse = (m & (m - 1)) !== 0;
  if (f > Condition.always || (f === Condition.always && hasElse)) return UNPREDICTABLE;
  return { ...formula("it"), itState: (f << 4) | m };
}
