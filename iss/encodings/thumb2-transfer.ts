/** The loads and stores that ARMv7-M adds. Without an MPU, the unprivileged forms (LDRT, STRT) are plain ones. */
import { LR, PC, SP, type Action, type Operand, type WidthBytes } from "../instruction.js";
import { formula, immediate, shiftedByImmediate, transfer, transferDual, transferMultiple } from "./actions.js";
import { UNDEFINED, UNPREDICTABLE, unlessPc } from "./actions.js";
import { encoding, type Encoding, type Fields } from "./encoding.js";

const FROM_PC = "---- ---- ---- 1111 ---- ---- ---- ----";
const AT_OFFSET = { P: 1, U: 1, W: 0 };

// prettier-ignore
export const V7M_TRANSFER_ENCODINGS: readonly Encoding[] = [
  encoding("ldr/str.w",          "1111 100S 1zzL nnnn tttt iiii iiii iiii", (f) => single({ ...f, ...AT_OFFSET }, immediate(f.i)), [FROM_PC]),
  encoding("ldr/str.w indexed",  "1111 100S 0zzL nnnn tttt 1PUW iiii iiii", (f) => single(f, immediate(f.i)), [FROM_PC, "---- ---- ---- ---- ---- -0-0 ---- ----"]),
  encoding("ldr/str.w register", "1111 100S 0zzL nnnn tttt 0000 00aa mmmm", (f) => unlessPc([f.m], single({ ...f, ...AT_OFFSET }, shiftedByImmediate(f.m, 0, f.a))), [FROM_PC]),
  encoding("ldr.w literal",      "1111 100S Uzz1 1111 tttt iiii iiii iiii", (f, pc) => single({ ...f, ...AT_OFFSET, L: 1, n: PC }, immediate((f.U ? f.i : -f.i) - (pc & 2)))),
  encoding("ldm/stm.w",          "1110 1000 10WL nnnn llll llll llll llll", (f) => multiple(f, true)),
  encoding("ldmdb/stmdb",        "1110 1001 00WL nnnn llll llll llll llll", (f) => multiple(f, false)),
  encoding("ldrd/strd",          "1110 100P U1WL nnnn tttt uuuu iiii iiii", dual, ["---- ---0 --0- ---- ---- ---- ---- ----"]),
  encoding("tbb/tbh",            "1110 1000 1101 nnnn 1111 0000 000H mmmm", tableBranch),
  encoding("ldrex",              "1110 1000 0101 nnnn tttt 1111 iiii iiii", (f) => exclusive(f, 4)),
  encoding("strex",              "1110 1000 0100 nnnn tttt dddd iiii iiii", (f) => exclusive(f, 4)),
  encoding("ldrexb/ldrexh",      "1110 1000 1101 nnnn tttt 1111 010H 1111", (f) => exclusive(f, f.H ? 2 : 1)),
  encoding("strexb/strexh",      "1110 1000 1100 nnnn tttt 1111 010H dddd", (f) => exclusive(f, f.H ? 2 : 1)),
];

function single({ S, z, L, n, t, P, U, W }: Fields, offset: Operand): Action {
  if (z === 3 || (S && (!L || z === 2))) return UNDEFINED;
  if (W && n === t) return UNPREDICTABLE;
  // A narrow load to PC is a hint to preload.
  if (t === PC && !(L && z === 2)) return L && !W ? formula("nop") : UNPREDICTABLE;
  const indexing = { subtracts: !U, preIndexed: P === 1, writesBack: W === 1 };
  return { ...transfer(L, (1 << z) as WidthBytes, t, n, offset), signed: S === 1, ...indexing };
}

function multiple({ W, L, n, l }: Fields, increments: boolean): Action {
  const has = (register: number): boolean => (l & (1 << register)) !== 0;
  const isShort = (l & (l - 1)) === 0;
  if (isShort || has(SP) || (has(PC) && (!L || has(LR))) || (W && has(n))) return UNPREDICTABLE;
  return unlessPc([n], transferMultiple(L, n, l, { increments, before: !increments, writesBack: W === 1 }));
}

function dual({ P, U, W, L, n, t, u, i }: Fields, pcValue: number): Action {
  if ((W && (n === t || n === u)) || (L && t === u) || (n === PC && (W || !L))) return UNPREDICTABLE;
  const offsetBytes = (U ? 4 * i : -4 * i) - (n === PC ? pcValue & 2 : 0);
  return unlessPc([t, u], transferDual(L, [t, u], n, offsetBytes, { preIndexed: P === 1, writesBack: W === 1 }));
}

function tableBranch({ n, H, m }: Fields): Action {
  const action = transfer(1, H ? 2 : 1, PC, n, shiftedByImmediate(m, 0, H));
  return unlessPc([m], { ...action, destination: "offset" });
}

function exclusive({ n, t, d, i = 0 }: Fields, widthBytes: WidthBytes): Action {
  if (d === n || d === t) return UNPREDICTABLE;
  return unlessPc([n, t, d], { kind: "exclusive", widthBytes, rt: t, rn: n, offsetBytes: 4 * i, status: d });
}
