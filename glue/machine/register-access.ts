/** Registers by name, as the library's users see them. */
import type { Core } from "../../iss/core.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { Fpscr } from "../../iss/float/fpscr.js";
import { addressOf, jumpLocation, LR, PC, SP } from "../../iss/instruction.js";
import { MProfile } from "../../iss/m-profile/m-profile.js";
import { SysM } from "../../iss/m-profile/special-registers.js";
import type { System } from "../../iss/m-profile/system.js";
import { Slot } from "../../iss/memory/layout.js";
import { Mode, Status } from "../../iss/registers.js";

interface Register {
  read(): number;
  write(value: number): void;
}

const NUMBERS = new Map<string, number>([...numbered("r", 16, 0), ["sp", SP], ["lr", LR], ["pc", PC]]);
const FLOATS = new Map(numbered("s", 32, Slot.float));
const SPECIALS = {
  msp: SysM.msp,
  psp: SysM.psp,
  primask: SysM.primask,
  basepri: SysM.basepri,
  faultmask: SysM.faultmask,
  control: SysM.control,
};

export function readRegister(core: Core, name: string): number {
  return registerNamed(core, name).read() >>> 0;
}

export function writeRegister(core: Core, name: string, value: number): void {
  if (!Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32) {
    throw new InputError(`a register holds a 32-bit integer, not ${value}`);
  }
  registerNamed(core, name).write(value | 0);
}

/** Each under one name. */
export function registerNames(core: Core): string[] {
  const system = systemOf(core);
  return [
    ...[...NUMBERS.keys()].filter((name) => !["r13", "r14", "r15"].includes(name)),
    ...(system?.variant.hasFpu ? FLOATS.keys() : []),
    ...Object.keys(system ? systemRegisters(system) : statusRegisters(core)),
  ];
}

/** Of a Cortex-M. */
export function systemOf({ exceptions }: Core): System | undefined {
  return exceptions instanceof MProfile ? exceptions.system : undefined;
}

function registerNamed(core: Core, name: string): Register {
  const system = systemOf(core);
  const hasFpu = system?.variant.hasFpu === true;
  const word = NUMBERS.get(name) ?? (hasFpu ? FLOATS.get(name) : undefined);
  if (word === PC) return programCounter(core, system !== undefined);
  if (word !== undefined) return inWord(core.words, word, system && word === SP ? ~3 : -1);
  const others = system ? systemRegisters(system) : statusRegisters(core);
  if (Object.hasOwn(others, name)) return others[name];
  const names = ["r0 to r15", "sp", "lr", "pc", ...(hasFpu ? ["s0 to s31"] : []), ...Object.keys(others)];
  const list = `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  throw new InputError(`unknown register "${printable(name)}"; there are ${list}`);
}

/** An odd value selects Thumb state; an even one keeps the state. */
function programCounter({ registers, words }: Core, isAlwaysThumb: boolean): Register {
  return {
    read: () => addressOf(registers.location),
    write(value) {
      registers.location = jumpLocation(value, isAlwaysThumb || ((value | registers.location) & 1) === 1);
      words[Slot.itState] = 0;
    },
  };
}

function statusRegisters({ registers }: Core): Record<string, Register> {
  return {
    cpsr: {
      read: () => registers.status,
      write(value) {
        if (!Object.values<number>(Mode).includes(value & Status.mode))
          throw new InputError("cpsr names no processor mode");
        registers.resume(value, addressOf(registers.location));
      },
    },
    spsr: { read: () => registers.savedStatus, write: (value) => void (registers.savedStatus = value) },
  };
}

/** As a debugger has them: whatever the privilege. The exception's number in xPSR cannot be written. */
function systemRegisters({ special, float, variant, words }: System): Record<string, Register> {
  const specials = Object.entries(SPECIALS)
    .filter(([, sysm]) => special.has(sysm))
    .map(([name, sysm]): [string, Register] => [
      name,
      { read: () => special.read(sysm), write: (value) => (special.write(sysm, value), float.refresh()) },
    ]);
  return {
    xpsr: { read: () => special.xpsr, write: (value) => special.resume(value, words[Slot.next]) },
    ...Object.fromEntries(specials),
    ...(variant.hasFpu && { fpscr: inWord(words, Slot.fpscr, Fpscr.implemented) }),
  };
}

function inWord(words: Int32Array, word: number, mask: number): Register {
  return { read: () => words[word], write: (value) => void (words[word] = value & mask) };
}

function numbered(prefix: string, count: number, firstWord: number): [string, number][] {
  return Array.from({ length: count }, (_, number) => [`${prefix}${number}`, firstWord + number]);
}
