import type { Architecture } from "./architecture.js";
import { hex32 } from "./bits.js";
import { GuestFault } from "./errors.js";
import { jumpLocation, LR, SP, type Location } from "./instruction.js";
import { Slot } from "./memory/layout.js";

export const Mode = {
  user: 0x10,
  fiq: 0x11,
  irq: 0x12,
  supervisor: 0x13,
  abort: 0x17,
  undefined: 0x1b,
  system: 0x1f,
} as const;

export const Status = { mode: 0x1f, thumb: 0x20, fiqMasked: 0x40, irqMasked: 0x80, flags: 0xf0000000 | 0 } as const;

export const SATURATED_BIT = 27;

/** ARMv4T has no Q flag. */
export function flagBitsOf(architecture: Architecture): number {
  return Status.flags | (architecture === "ARMv4T" ? 0 : 1 << SATURATED_BIT);
}

const FIRST_FIQ_REGISTER = 8;

interface Bank {
  /** Indexed by register number; r8 to r12 are used by the User and FIQ banks only. */
  registers: Int32Array;
  savedStatus: number;
}

/** The registers of the seven modes; a Cortex-M only names its stack by a mode, and has no banks. Those of the current mode are in `words`, where translated code finds them. */
export class Registers {
  /** By mode. */
  private readonly banks = Array.from({ length: Status.mode + 1 }, (_, mode): Bank | undefined =>
    Object.values<number>(Mode).includes(mode) ? { registers: new Int32Array(16), savedStatus: 0 } : undefined,
  );
  private readonly userBank = this.banks[Mode.user]!;

  readonly flagBits: number;

  constructor(
    readonly words: Int32Array,
    architecture: Architecture,
  ) {
    this.flagBits = flagBitsOf(architecture);
    this.banks[Mode.system] = this.userBank;
    words[Slot.control] = Mode.supervisor | Status.irqMasked | Status.fiqMasked;
  }

  get location(): Location {
    return this.words[Slot.next];
  }

  set location(location: Location) {
    this.words[Slot.next] = location;
  }

  get mode(): number {
    return this.words[Slot.control] & Status.mode;
  }

  get status(): number {
    const flags = (this.words[Slot.flags] << 28) | (this.words[Slot.saturated] << SATURATED_BIT);
    return flags | this.words[Slot.control] | (this.location & 1 ? Status.thumb : 0);
  }

  /** User and System mode have none, and see the current status instead. */
  get savedStatus(): number {
    const bank = this.banks[this.mode]!;
    return bank === this.userBank ? this.status : bank.savedStatus;
  }

  set savedStatus(value: number) {
    this.banks[this.mode]!.savedStatus = value & (this.flagBits | 0xff);
  }

  /** Sets everything but the Thumb bit, which only a jump can change. */
  writeStatus(value: number): void {
    // There are no 26-bit modes, so bit 4 always reads as one.
    const control = (value & 0xff & ~Status.thumb) | Mode.user;
    this.switchBanks(control & Status.mode);
    this.words[Slot.control] = control;
    this.words[Slot.flags] = value >>> 28;
    this.words[Slot.saturated] = ((value & this.flagBits) >> SATURATED_BIT) & 1;
  }

  /** Sets the whole status, and goes on at `address` in the instruction set that it names. */
  resume(status: number, address: number): void {
    this.writeStatus(status);
    this.location = jumpLocation(address, (status & Status.thumb) !== 0);
  }

  /** Runs `access` with the User registers in `words`. */
  withUserRegisters<Result>(access: () => Result): Result {
    const status = this.status;
    this.writeStatus(status | Mode.system);
    try {
      return access();
    } finally {
      this.writeStatus(status);
    }
  }

  /** Returns the function that puts all of them back as they are now. */
  snapshot(): () => void {
    const words = this.words.slice(0, Slot.next + 1);
    const extensions = this.words.slice(Slot.itState, Slot.written);
    const banks = this.banks
      .filter((bank) => bank !== undefined)
      .map((bank) => [bank, bank.registers.slice(), bank.savedStatus] as const);
    return () => {
      this.words.set(words);
      this.words.set(extensions, Slot.itState);
      for (const [bank, registers, savedStatus] of banks) [bank.registers, bank.savedStatus] = [registers, savedStatus];
    };
  }

  private switchBanks(mode: number): void {
    const from = this.banks[this.mode]!;
    const to = this.banks[mode];
    if (!to) throw new GuestFault(`switch to the processor mode ${hex32(mode)}, which does not exist`);
    if (from === to) return;
    this.exchange(from, to, SP, LR);
    if (this.mode === Mode.fiq) this.exchange(from, this.userBank, FIRST_FIQ_REGISTER, SP - 1);
    if (mode === Mode.fiq) this.exchange(this.userBank, to, FIRST_FIQ_REGISTER, SP - 1);
  }

  private exchange(from: Bank, to: Bank, first: number, last: number): void {
    for (let register = first; register <= last; register++) {
      from.registers[register] = this.words[register];
      this.words[register] = to.registers[register];
    }
  }
}
