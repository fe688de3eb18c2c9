/** Brings loads and stores to the core's own registers, and to the bit-band aliases. */
import { hex32 } from "../bits.js";
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import { AccessBits, countOf, STALLED, widthOf, type PrivateBus, type WordRange } from "../memory/access.js";
import { Slot } from "../memory/layout.js";
import { BitBand, putItem } from "./bit-band.js";
import { Cfsr, SystemFault } from "./causes.js";
import { isWithin, PRIVATE_PERIPHERALS } from "./memory-map.js";
import type { System } from "./system.js";

interface Register {
  /** `cycles` is when the instruction starts. */
  read(cycles: number): number;
  /** For a register that a read changes: the same value, without that. */
  peek?: (cycles: number) => number;
  /** The bounds of what reads give from the present until then, if they have no effect. */
  foresee?: (cycles: number, untilCycles: number) => WordRange | undefined;
  write?: (value: number, cycles: number) => void;
  /** A write of less than a word has zeros in the other bytes, rather than what they hold. */
  actsOnOnes?: boolean;
  /** A write has to wait for all that comes before it. */
  isSeenByOthers?: boolean;
  allowsUnprivileged?: (writes: boolean) => boolean;
}

/** By address. */
export type RegisterMap = Record<number, Register>;

export function plainRegister(mask: number, read: () => number, write: (value: number) => void): Register {
  return { read, write: (value) => write(value & mask) };
}

/** That also says that there is no MPU (MPU_TYPE) and no debugger (DHCSR). */
const RESERVED: Register = { read: () => 0 };

export class CorePrivateBus implements PrivateBus {
  /** By signed address, which V8 looks up faster. */
  private readonly registers = new Map<number, Register>();
  private readonly bitBand: BitBand;

  constructor(
    private readonly core: Core,
    private readonly system: System,
    registers: RegisterMap,
  ) {
    for (const [address, register] of Object.entries(registers)) this.registers.set(Number(address) | 0, register);
    this.bitBand = new BitBand(core);
  }

  claims(address: number): boolean {
    return isWithin(PRIVATE_PERIPHERALS, address) || this.bitBand.claims(address);
  }

  access(address: number, access: number, cyclesLeft: number): number {
    const { core, system } = this;
    const writes = (access & AccessBits.writes) !== 0;
    const isTranslated = (access & AccessBits.translated) !== 0;
    if (writes && isTranslated) return STALLED;
    if (!isWithin(PRIVATE_PERIPHERALS, address)) return this.bitBand.access(address, access, cyclesLeft);
    const widthBytes = widthOf(access);
    const count = countOf(access);
    const cycles = core.engineEndCycles - cyclesLeft;
    for (let index = 0; index < count; index++) {
      const at = address + widthBytes * index;
      const register = this.registerAt(at);
      if (system.host.isFrozen() || !(system.special.isPrivileged || register.allowsUnprivileged?.(writes))) {
        if (isTranslated) return STALLED;
        throw this.refusal(at >>> 0, writes);
      }
      if (writes && register.isSeenByOthers && !system.host.isSettledAt(cycles)) return STALLED;
    }
    for (let index = 0; index < count; index++) {
      const at = address + widthBytes * index;
      if (writes && (access & AccessBits.modifies) === 0) {
        this.write(at, widthBytes, core.words[Slot.written + index], cycles);
        continue;
      }
      const item = this.registerAt(at).read(cycles) >> (8 * (at & 3));
      putItem(core.memory, at, widthBytes, item);
      if (writes) this.write(at, widthBytes, core.modify(item), cycles);
    }
    // A write may bring an exception, or change how code has to run.
    return writes ? core.endEngineBy(cycles) : 0;
  }

  foresee(address: number, cycles: number, untilCycles: number): WordRange | undefined {
    return this.system.special.isPrivileged ? this.registerAt(address).foresee?.(cycles, untilCycles) : undefined;
  }

  peek(address: number, cycles: number): number | undefined {
    if (!isWithin(PRIVATE_PERIPHERALS, address)) return undefined;
    const register = this.registerAt(address);
    return register.peek ? register.peek(cycles) : register.read(cycles);
  }

  poke(address: number, widthBytes: number, item: number, cycles: number): void {
    this.write(address, widthBytes, item, cycles);
  }

  private registerAt(address: number): Register {
    return this.registers.get(address & ~3) ?? RESERVED;
  }

  private write(address: number, widthBytes: number, item: number, cycles: number): void {
    const register = this.registerAt(address);
    const shift = 8 * (address & 3);
    const mask = (-1 >>> (32 - 8 * widthBytes)) << shift;
    const kept = widthBytes === 4 || register.actsOnOnes ? 0 : register.read(cycles) & ~mask;
    register.write?.(kept | ((item << shift) & mask), cycles);
  }

  private refusal(address: number, writes: boolean): GuestFault {
    if (this.system.host.isFrozen()) return deviceInEstimate(PRIVATE_PERIPHERALS.name, address, writes);
    const message = `unprivileged ${writes ? "write to" : "read from"} the system register at ${hex32(address)}`;
    return new SystemFault(Cfsr.preciseError, message, "bit 0 of CONTROL is set; do this in a handler", address);
  }
}

export function deviceInEstimate(name: string, address: number, writes: boolean): GuestFault {
  return new GuestFault(
    `a call with estimated timing ${writes ? "writes to" : "reads from"} ${name} at ${hex32(address)}`,
    "an equivalent runs in one shot, so it cannot use a device; leave that function to be translated",
  );
}
