import type { Capstone } from "capstone-wasm";
import { isMProfile, type Architecture } from "../iss/architecture.js";
import { Condition } from "../iss/conditions.js";
import { decode } from "../iss/decoder.js";
import type { Instruction } from "../iss/instruction.js";

export interface Disassembly {
  text: string;
  sizeBytes: number;
  /** For the next instruction, if that is in an IT block. */
  itState?: number;
}

/** Reads the one instruction at the start of `bytes`. Give it four bytes where there are, also in Thumb state. */
export type Disassembler = (bytes: Uint8Array, address: number, thumb: boolean, itState?: number) => Disassembly;

export const CONDITION = "(?:eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?";

/** The classic cores have these, although they are undefined if no coprocessor answers. */
const COPROCESSOR_MNEMONIC = new RegExp(`^(?:cdp|mcr|mrc|(?:ldc|stc)l?)${CONDITION}$`);

const REGISTER_NAMES = { r13: "sp", r14: "lr", r15: "pc" };
const CLASSIC_NAMES = new Map(Object.entries({ ...REGISTER_NAMES, apsr: "cpsr", apsr_nzcvq: "cpsr_f" }));
const M_PROFILE_NAMES = new Map(Object.entries(REGISTER_NAMES));

/** The top five bits of a halfword. From the first of these on, it starts a 32-bit instruction of the M profile. */
const BLX_SECOND_HALF = 0b11101;
const BL_FIRST_HALF = 0b11110;
const BL_SECOND_HALF = 0b11111;

const HINT_BYTE = 0xbf;
const NOPS = [0, 1, 2, 3].flatMap(() => [0, HINT_BYTE]);

export async function loadDisassembler(architecture: Architecture = "ARMv4T"): Promise<Disassembler> {
  const { Capstone, Const, loadCapstone } = await import("capstone-wasm");
  await loadCapstone();
  const thumbMode = Const.CS_MODE_THUMB | (isMProfile(architecture) ? Const.CS_MODE_MCLASS : 0);
  const [armEngine, thumbEngine] = [Const.CS_MODE_ARM, thumbMode].map((mode) => {
    const engine = new Capstone(Const.CS_ARCH_ARM, mode);
    // Otherwise r9 to r12 are called sb, sl, fp and ip.
    engine.setOption(Const.CS_OPT_SYNTAX, Const.CS_OPT_SYNTAX_NOREGNAME);
    return engine;
  });
  return (bytes, address, thumb, itState = 0) => {
    if (bytes.length < (thumb ? 2 : 4)) return asData(bytes.subarray(0, 1));
    const own = bytes.subarray(0, thumb ? thumbSizeBytes(bytes, architecture) : 4);
    const lone = thumb && own.length === 2 ? describeLoneHalf(own[1] >> 3, architecture) : undefined;
    if (lone) return encoded(own, lone);
    // Our own decoder says what the core has, as Capstone reads every later architecture too.
    const isPair = thumb && own.length === 4 && !isMProfile(architecture);
    const word = wordOf(isPair ? own.subarray(2) : own, thumb);
    const instruction = decode(word, address | Number(thumb), { architecture }, itState);
    const next = instruction.nextItState === 0 ? {} : { itState: instruction.nextItState };
    return { ...describe(thumb ? thumbEngine : armEngine, own, address, instruction), ...next };
  };
}

/** As the decoder takes it: in Thumb state, the first halfword is the upper one. */
export function wordOf(bytes: Uint8Array, thumb: boolean): number {
  const [first, second] = [bytes[0] | (bytes[1] << 8), bytes[2] | (bytes[3] << 8)];
  return bytes.length === 2 ? first : thumb ? (first << 16) | second : (second << 16) | first;
}

/** One, two or four bytes as an assembler directive. */
export function asData(bytes: Uint8Array): Disassembly {
  const directive = { 1: ".byte", 2: ".short", 4: ".word" }[bytes.length];
  return { text: `${directive} 0x${littleEndianHex(bytes)}`, sizeBytes: bytes.length };
}

export function littleEndianHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).reverse().toString("hex");
}

function thumbSizeBytes(bytes: Uint8Array, architecture: Architecture): number {
  const [first, second] = [bytes[1] >> 3, bytes[3] >> 3];
  if (bytes.length < 4) return 2;
  if (isMProfile(architecture)) return first >= BLX_SECOND_HALF ? 4 : 2;
  const endsCall = second === BL_SECOND_HALF || (second === BLX_SECOND_HALF && architecture !== "ARMv4T");
  return first === BL_FIRST_HALF && endsCall ? 4 : 2;
}

function describeLoneHalf(topBits: number, architecture: Architecture): string | undefined {
  if (topBits < BLX_SECOND_HALF) return undefined;
  if (isMProfile(architecture)) return "the first half of an instruction";
  if (topBits === BLX_SECOND_HALF) return architecture === "ARMv4T" ? "undefined" : "the second half of a blx";
  return `the ${topBits === BL_FIRST_HALF ? "first" : "second"} half of a bl`;
}

function describe(engine: Capstone, bytes: Uint8Array, address: number, instruction: Instruction): Disassembly {
  const { thumb, action, architecture, itState, condition, word } = instruction;
  // Capstone remembers an `it` until it has read the block, so each request ends with enough to fill one.
  const read = (prefix: number[]): ReturnType<Capstone["disasm"]> => {
    const isIt = thumb && bytes[1] === HINT_BYTE;
    return engine.disasm([...prefix, ...bytes, ...(isIt ? NOPS : [])], { address: address - prefix.length });
  };
  let mnemonic: string, opStr: string;
  try {
    [{ mnemonic, opStr }] = read([]);
    const isConditioned = itState !== 0 && !/^(?:undefined|unpredictable|breakpoint)$/.test(action.kind);
    if (isConditioned) [, { mnemonic, opStr }] = read([(condition << 4) | 8, HINT_BYTE]);
  } catch {
    if (itState !== 0) engine.disasm(NOPS);
    return encoded(bytes, "undefined", thumb);
  }
  const names = isMProfile(architecture) ? M_PROFILE_NAMES : CLASSIC_NAMES;
  const text = `${mnemonic} ${opStr.replace(/\b\w+\b/g, (name) => names.get(name) ?? name)}`.trim();
  if (/^(udf|trap)/.test(mnemonic)) return encoded(bytes, "undefined", thumb);
  const isNever = !thumb && word >>> 28 > Condition.always && action.kind === "unpredictable";
  const isLater = action.kind === "undefined" || action.kind === "coprocessor" || isNever;
  const isKnown = !isLater || (!thumb && COPROCESSOR_MNEMONIC.test(mnemonic));
  return isKnown ? { text, sizeBytes: bytes.length } : encoded(bytes, `not in ${architecture}: ${text}`, thumb);
}

function encoded(bytes: Uint8Array, comment: string, thumb = true): Disassembly {
  const isWide = thumb && bytes.length === 4;
  const digits = (wordOf(bytes, thumb) >>> 0).toString(16).padStart(2 * bytes.length, "0");
  return { text: `.inst${isWide ? ".w" : ""} 0x${digits} @ ${comment}`, sizeBytes: bytes.length };
}
