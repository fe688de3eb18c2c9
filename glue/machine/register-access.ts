/** Registers by name, as the library's users see them. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { addressOf, jumpLocation, LR, PC, SP } from "../../iss/instruction.js";
import { Mode, Status, type Registers } from "../../iss/registers.js";

const NUMBERS = new Map<string, number>([
  ...Array.from({ length: 16 }, (_, number): [string, number] => [`r${number}`, number]),
  ["sp", SP],
  ["lr", LR],
  ["pc", PC],
]);

export function readRegister(registers: Registers, name: string): number {
  if (name === "cpsr") return registers.status >>> 0;
  if (name === "spsr") return registers.savedStatus >>> 0;
  const number = numberOf(name);
  return number === PC ? addressOf(registers.location) : registers.words[number] >>> 0;
}

/** An odd value for PC selects Thumb state; an even one keeps the state. */
export function writeRegister(registers: Registers, name: string, value: number): void {
  if (!Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32) {
    throw new InputError(`a register holds a 32-bit integer, not ${value}`);
  }
  if (name === "cpsr") {
    if (!Object.values<number>(Mode).includes(value & Status.mode))
      throw new InputError("cpsr names no processor mode");
    registers.resume(value, addressOf(registers.location));
  } else if (name === "spsr") {
    registers.savedStatus = value;
  } else if (numberOf(name) === PC) {
    registers.location = jumpLocation(value, ((value | registers.location) & 1) === 1);
  } else {
    registers.words[numberOf(name)] = value;
  }
}

function numberOf(name: string): number {
  const number = NUMBERS.get(name);
  if (number !== undefined) return number;
  throw new InputError(`unknown register "${printable(name)}"; there are r0 to r15, sp, lr, pc, cpsr and spsr`);
}
