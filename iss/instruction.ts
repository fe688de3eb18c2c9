/** The decoded form of an instruction, which every instruction set fills and both engines read. */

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
export type AluOpcode = (typeof ALU_OPCODES)[number];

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
}

export interface BranchExchange {
  kind: "branchExchange";
  rm: number;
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

/** Instructions that leave the program's flow. `halt` is the HLT of later cores, which semihosting also accepts. */
export interface Trap {
  kind: "softwareInterrupt" | "halt" | "undefined" | "unpredictable";
  comment: number;
}

export type Action =
  | Alu
  | Multiply
  | MultiplyLong
  | Transfer
  | TransferMultiple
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
 * moved on, and a block transfer has written back its base, unless that is the first register in its list.
 */
export function storedBias({ action, sizeBytes }: Instruction<Transfer | TransferMultiple>, register: number): number {
  if (register === PC) return sizeBytes;
  return "registers" in action && register === action.rn && register !== action.registers[0]
    ? action.writeBackBytes
    : 0;
}
