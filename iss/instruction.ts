/** The decoded form of an instruction, which every instruction set fills and both engines read. */

import type { Architecture } from "./architecture.js";
import type { Term } from "./term.js";
import type { Price } from "./timing/model.js";
import type { Usage } from "./usage.js";

export const SP = 13;
export const LR = 14;
export const PC = 15;

export type Shift = "lsl" | "lsr" | "asr" | "ror";

export type Operand =
  /** `carry` is what a logical operation puts in C, if it changes it. */
  | { kind: "immediate"; value: number; carry?: number }
  /** `amount` is 0 (with `lsl` only) to 32; with `rrx` it is 1. */
  | { kind: "register"; rm: number; shift: Shift | "rrx"; amount: number }
  | { kind: "shiftedByRegister"; rm: number; shift: Shift; rs: number };

// prettier-ignore
export const ALU_OPCODES = [
  "and", "eor", "sub", "rsb", "add", "adc", "sbc", "rsc", "tst", "teq", "cmp", "cmn", "orr", "mov", "bic", "mvn",
] as const;
export type AluOpcode = (typeof ALU_OPCODES)[number] | "orn";

/** With PC as `rd`, `setsFlags` means a return from an exception. */
export interface Alu {
  kind: "alu";
  opcode: AluOpcode;
  setsFlags: boolean;
  rd: number;
  rn: number;
  operand: Operand;
}

/** `rd = rm * rs (+ rn)`. */
export interface Multiply {
  kind: "multiply";
  accumulates: boolean;
  setsFlags: boolean;
  rd: number;
  rn: number;
  rm: number;
  rs: number;
}

export interface MultiplyLong {
  kind: "multiplyLong";
  signed: boolean;
  accumulates: boolean;
  setsFlags: boolean;
  rdLow: number;
  rdHigh: number;
  rm: number;
  rs: number;
}

export type WidthBytes = 1 | 2 | 4;

/** Where a transfer moves a register, that may be a `Slot` of the FPU. */
export interface Transfer {
  kind: "load" | "store";
  widthBytes: WidthBytes;
  signed: boolean;
  rt: number;
  rn: number;
  offset: Operand;
  subtracts: boolean;
  preIndexed: boolean;
  writesBack: boolean;
  destination?: "offset";
  usesFpu?: boolean;
}

export interface TransferMultiple {
  kind: "loadMultiple" | "storeMultiple";
  rn: number;
  /** Lowest first, as they lie in memory. */
  registers: number[];
  /** From the base to the lowest address. */
  startOffsetBytes: number;
  /** What is added to the base afterwards; 0 without write-back. */
  writeBackBytes: number;
  /** The `^` suffix: a return from an exception if PC is loaded, else the User registers. */
  privileged: boolean;
  /** For LDRD and STRD. */
  dual?: boolean;
  /** A register in place of the two constants. */
  index?: { rm: number; subtracts: boolean; preIndexed: boolean; writesBack: boolean };
  emptyList?: boolean;
  usesFpu?: boolean;
}

/** LDREX, or STREX if there is a `status` register. That gets 0 if the store was made. */
export interface Exclusive {
  kind: "exclusive";
  widthBytes: WidthBytes;
  rt: number;
  rn: number;
  offsetBytes: number;
  status: number | undefined;
}

/** Any other computation. All values are worked out before the first is assigned. It neither reads nor writes PC. */
export interface Formula {
  kind: "formula";
  /** What timing models know it by. */
  name: string;
  /** To a register or a `Slot`. `Slot.flags` can be assigned, but not read. */
  assignments: [word: number, value: Term][];
  /** A register that makes it fault if it is zero. */
  divisor?: number;
  /** For IT: the state that it sets up. */
  itState?: number;
  usesFpu?: boolean;
}

export interface Swap {
  kind: "swap";
  widthBytes: WidthBytes;
  rt: number;
  rm: number;
  rn: number;
}

/** Goes to `base + offsetBytes`. The second half of Thumb's BL has LR as its base. */
export interface Branch {
  kind: "branch";
  base: typeof PC | typeof LR;
  offsetBytes: number;
  links: boolean;
  /** For the BLX that changes the instruction set. */
  destination?: "arm" | "thumb";
  /** For CBZ and CBNZ. It becomes the instruction's condition. */
  test?: { rn: number; ifZero: boolean };
}

export interface BranchExchange {
  kind: "branchExchange";
  rm: number;
  links?: boolean;
}

export interface ReadStatus {
  kind: "readStatus";
  saved: boolean;
  rd: number;
}

export interface WriteStatus {
  kind: "writeStatus";
  saved: boolean;
  /** The bits that the named fields cover. */
  mask: number;
  operand: Operand;
}

/**
 * What the engines leave to the host or to the exception model. `halt` is the HLT of later cores, which semihosting also
 * accepts. The last two kinds have no encoding: they stand at an EXC_RETURN value, and at an even location of a Cortex-M.
 */
export interface Trap {
  // prettier-ignore
  kind:
    | "softwareInterrupt" | "halt" | "breakpoint" | "undefined" | "unpredictable" | "coprocessor"
    | "waitForInterrupt" | "waitForEvent" | "sendEvent"
    | "readSpecial" | "writeSpecial" | "enableInterrupts" | "disableInterrupts"
    | "exceptionReturn" | "invalidState";
  /** For MRS, SYSm. For MSR, the mask above that. For CPS, 2 for PRIMASK and 1 for FAULTMASK. */
  comment: number;
  register?: number;
}

export type Action =
  | Alu
  | Multiply
  | MultiplyLong
  | Transfer
  | TransferMultiple
  | Exclusive
  | Formula
  | Swap
  | Branch
  | BranchExchange
  | ReadStatus
  | WriteStatus
  | Trap;

/**
 * A place in the program as BX takes it: the address, with bit 0 set for Thumb state. It is kept as a signed 32-bit
 * integer, like every register value.
 */
export type Location = number;

export function addressOf(location: Location): number {
  return (location & ~1) >>> 0;
}

/** On a Cortex-M, a jump there returns from the handler. */
export function isExceptionReturn(location: Location): boolean {
  return location >>> 28 === 0xf;
}

/** Where BX goes. The core ignores bit 1 of an ARM address. */
export function exchangeLocation(value: number): Location {
  return value & 1 ? value | 0 : value & ~3;
}

/** Where any other write to PC goes, which stays in the same instruction set. */
export function jumpLocation(value: number, thumb: boolean): Location {
  return thumb ? value | 1 : value & ~3;
}

export interface Instruction<Kind extends Action = Action> {
  location: Location;
  /** The location of the instruction that follows. */
  next: Location;
  thumb: boolean;
  sizeBytes: number;
  word: number;
  condition: number;
  /** What this instruction sees when it reads PC. */
  pcValue: number;
  action: Kind;
  usage: Readonly<Usage>;
  architecture: Architecture;
  /** What a value that it writes to PC means. An `offset` counts halfwords from `pcValue`. */
  destination: "arm" | "thumb" | "exchange" | "offset";
  /** What it does at an unaligned address. The classic cores ignore the low bits, and rotate what they load. */
  unaligned: "rotates" | "splits" | "faults";
  /** ITSTATE before and after it. An IT block is decoded into plain conditions, so no engine needs this until it stops. */
  itState: number;
  nextItState: number;
  /** The instruction that follows, for timing that looks ahead. A jump or a system instruction has none. */
  successor: Instruction | undefined;
  /** Kept by `Core.priceOf`. */
  price: Price | undefined;
}

/** Where the instruction goes if it writes `value` to PC. */
export function destinationOf({ destination, pcValue }: Instruction, value: number): Location {
  if (destination === "exchange") return exchangeLocation(value);
  return destination === "offset" ? (pcValue + 2 * value) | 1 : jumpLocation(value, destination === "thumb");
}

/** For messages. */
export function encodingOf({ word, sizeBytes }: Instruction): string {
  return `0x${(word >>> 0).toString(16).padStart(2 * sizeBytes, "0")}`;
}

export function isTrap(instruction: Instruction): instruction is Instruction<Trap> {
  return "comment" in instruction.action;
}

export function isComparison(opcode: AluOpcode): boolean {
  return opcode === "tst" || opcode === "teq" || opcode === "cmp" || opcode === "cmn";
}

/** These take C and V from the adder; the others take C from the shifter. */
export function isArithmetic(opcode: AluOpcode): boolean {
  return ARITHMETIC.has(opcode);
}

const ARITHMETIC: ReadonlySet<AluOpcode> = new Set(["sub", "rsb", "add", "adc", "sbc", "rsc", "cmp", "cmn"]);

/**
 * What a store adds to the value that `register` had when the instruction began. It reads its data late: by then PC has
 * moved on, and an ARMv4T block transfer has written back its base, unless that is the first register in its list.
 */
export function storedBias(
  { action, sizeBytes, architecture }: Instruction<Transfer | TransferMultiple>,
  register: number,
): number {
  if (register === PC) return sizeBytes;
  return architecture === "ARMv4T" &&
    "registers" in action &&
    register === action.rn &&
    register !== action.registers[0]
    ? action.writeBackBytes
    : 0;
}
