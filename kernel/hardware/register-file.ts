import type { Forecast, RangeHooks, Register, RegisterSpec } from "./device-api.js";

/** Slots up to here are made at once, which keeps the array in V8's fast form in spite of gaps. */
const DENSE_SLOTS = 4096;
const SPEC_KEYS = ["offset", "reset", "access", "mask", "onRead", "onWrite", "foresee"];

class DeclaredRegister implements Register {
  private readonly readable: boolean;
  private readonly writable: boolean;
  private readonly mask: number;
  private readonly onRead: RegisterSpec["onRead"];
  private readonly onWrite: RegisterSpec["onWrite"];
  private readonly forecast: RegisterSpec["foresee"];
  private bits: number;

  constructor(
    readonly name: string,
    spec: RegisterSpec,
  ) {
    this.readable = spec.access !== "wo";
    this.writable = spec.access !== "ro";
    this.mask = (spec.mask ?? -1) | 0;
    this.onRead = spec.onRead;
    this.onWrite = spec.onWrite;
    this.forecast = spec.foresee;
    this.bits = (spec.reset ?? 0) | 0;
  }

  get value(): number {
    return this.bits >>> 0;
  }

  set value(value: number) {
    this.bits = value | 0;
  }

  read(core: number): number {
    if (!this.readable) return 0;
    return this.onRead === undefined ? this.bits : this.onRead(core);
  }

  foresee(cycles: number, core: number): Forecast {
    return this.readable && this.onRead ? this.forecast?.(cycles, core) : this.read(core);
  }

  write(value: number, core: number, lanes: number): void {
    if (!this.writable) return;
    this.bits ^= (this.bits ^ value) & lanes & this.mask;
    this.onWrite?.((value & lanes) >>> 0, core, lanes >>> 0);
  }
}

const hex = (offset: unknown): string =>
  Number.isInteger(offset) && (offset as number) >= 0 ? `0x${(offset as number).toString(16)}` : String(offset);

/** A device's registers, by offset. Narrow accesses are little-endian. */
export class RegisterFile {
  elsewhere: RangeHooks | undefined = undefined;
  private readonly slots: (DeclaredRegister | undefined)[];

  constructor(private readonly sizeBytes: number) {
    this.slots = new Array(Math.min(Math.ceil(sizeBytes / 4), DENSE_SLOTS)).fill(undefined);
  }

  /** What is wrong with a declaration, if anything. Users' models are not type-checked. */
  mistakeIn(spec: RegisterSpec): string | undefined {
    if (!(spec instanceof Object)) return "needs a declaration such as { offset: 0x10 }";
    const { offset, access = "rw" } = spec;
    const unknown = Object.keys(spec).find((key) => !SPEC_KEYS.includes(key));
    if (unknown !== undefined) return `has the unknown key ${unknown}; there are ${SPEC_KEYS.join(", ")}`;
    if (!Number.isInteger(offset) || offset % 4 !== 0)
      return `needs an offset that is a multiple of 4, not ${hex(offset)}`;
    if (offset < 0 || offset + 4 > this.sizeBytes) {
      return `at ${hex(offset)} lies outside the device's ${hex(this.sizeBytes)} bytes`;
    }
    const other = this.slots[offset >>> 2];
    if (other) return `and register ${other.name} are both at ${hex(offset)}`;
    if (!["rw", "ro", "wo"].includes(access)) return `has the access rw, ro or wo, not ${String(access)}`;
    for (const key of ["reset", "mask"] as const) {
      const value = spec[key] ?? 0;
      if (!Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32) {
        return `needs 32 bits as its ${key}, not ${String(value)}`;
      }
    }
    const hook = (["onRead", "onWrite", "foresee"] as const).find(
      (key) => !["undefined", "function"].includes(typeof spec[key]),
    );
    return hook && `needs a function as its ${hook}`;
  }

  add(name: string, spec: RegisterSpec): Register {
    return (this.slots[spec.offset >>> 2] = new DeclaredRegister(name, spec));
  }

  read(offset: number, widthBytes: number, core: number): number {
    const register = this.slots[offset >>> 2];
    const word = register ? register.read(core) : (this.elsewhere?.onRead(offset - (offset & 3)) ?? 0);
    return (word >> (8 * (offset & 3))) & (-1 >>> (32 - 8 * widthBytes));
  }

  /** The bounds of a word. What is no proper forecast counts as none. */
  foresee(offset: number, cycles: number, core: number): [number, number] | undefined {
    const [register, { elsewhere }] = [this.slots[offset >>> 2], this];
    const forecast = register ? register.foresee(cycles, core) : elsewhere ? elsewhere.foresee?.(offset, cycles) : 0;
    if (typeof forecast === "number") return [forecast >>> 0, forecast >>> 0];
    if (!Array.isArray(forecast)) return undefined;
    const [lowest, highest] = forecast;
    return Number.isInteger(lowest) && Number.isInteger(highest) && lowest <= highest ? [lowest, highest] : undefined;
  }

  write(offset: number, widthBytes: number, item: number, core: number): void {
    const shift = 8 * (offset & 3);
    const lanes = (-1 >>> (32 - 8 * widthBytes)) << shift;
    const register = this.slots[offset >>> 2];
    if (register) register.write(item << shift, core, lanes);
    else this.elsewhere?.onWrite(offset - (offset & 3), ((item << shift) & lanes) >>> 0, lanes >>> 0);
  }
}
