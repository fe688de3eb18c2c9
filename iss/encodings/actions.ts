/** Builders for the records that several encodings share. */
import { setBits } from "../bits.js";
import { PC, type Action, type Alu, type AluOpcode, type Operand, type Shift } from "../instruction.js";
import type { Formula, Transfer, TransferMultiple, Trap } from "../instruction.js";

export const SHIFTS: readonly Shift[] = ["lsl", "lsr", "asr", "ror"];

export const UNDEFINED = trap("undefined");
export const UNPREDICTABLE = trap("unpredictable");

export function trap(kind: Trap["kind"], comment = 0): Trap {
  return { kind, comment };
}

/** The decoder makes it unpredictable if it uses PC. */
export function formula(name: string, ...assignments: Formula["assignments"]): Formula {
  return { kind: "formula", name, assignments };
}

/** The architecture does not define these uses of PC, so no result would be the right one. */
export function unlessPc(registers: number[], action: Action): Action {
  return registers.includes(PC) ? UNPREDICTABLE : action;
}

export function immediate(value: number): Operand {
  return { kind: "immediate", value: value | 0 };
}

export function register(rm: number): Operand {
  return { kind: "register", rm, shift: "lsl", amount: 0 };
}

/** An encoded amount of 0 stands for 32, or for RRX. */
export function shiftedByImmediate(rm: number, type: number, amount: number): Operand {
  const shift = SHIFTS[type];
  if (amount !== 0 || shift === "lsl") return { kind: "register", rm, shift, amount };
  return shift === "ror"
    ? { kind: "register", rm, shift: "rrx", amount: 1 }
    : { kind: "register", rm, shift, amount: 32 };
}

export function alu(opcode: AluOpcode, setsFlags: boolean, rd: number, rn: number, operand: Operand): Alu {
  return { kind: "alu", opcode, setsFlags, rd, rn, operand };
}

/** An access at `rn + offset`, without write-back. */
export function transfer(
  loads: number,
  widthBytes: Transfer["widthBytes"],
  rt: number,
  rn: number,
  offset: Operand,
): Transfer {
  const kind = loads ? "load" : "store";
  return { kind, widthBytes, signed: false, rt, rn, offset, subtracts: false, preIndexed: true, writesBack: false };
}

export function transferMultiple(
  loads: number,
  rn: number,
  list: number,
  { increments = true, before = false, writesBack = true, privileged = false } = {},
): TransferMultiple {
  // With an empty list the ARM7TDMI transfers PC, but moves the base as for all sixteen registers.
  const registers = list === 0 ? [PC] : setBits(list);
  const spanBytes = list === 0 ? 64 : 4 * registers.length;
  return {
    kind: loads ? "loadMultiple" : "storeMultiple",
    rn,
    registers,
    startOffsetBytes: (increments ? 0 : -spanBytes) + (before === increments ? 4 : 0),
    writeBackBytes: writesBack ? (increments ? spanBytes : -spanBytes) : 0,
    privileged,
    emptyList: list === 0,
  };
}

export function transferDual(
  loads: number,
  registers: [number, number],
  rn: number,
  offsetBytes: number,
  { preIndexed, writesBack }: Pick<Transfer, "preIndexed" | "writesBack">,
): TransferMultiple {
  const offsets = {
    startOffsetBytes: preIndexed ? offsetBytes | 0 : 0,
    writeBackBytes: writesBack ? offsetBytes | 0 : 0,
  };
  return { kind: loads ? "loadMultiple" : "storeMultiple", rn, registers, ...offsets, privileged: false, dual: true };
}
