/** What the built-in devices have in common. */
import type { DeviceKit, RegisterSpec } from "../device-api.js";

/** What an interrupt controller answers when it has no interrupt to give. */
export const SPURIOUS = 1023;
export const PRIMECELL_ID = [0x0d, 0xf0, 0x05, 0xb1];

export const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);

export const numberedOutputs = (count: number): string[] => Array.from({ length: count }, (_, index) => `irq${index}`);

/** For a register that reading does not affect, and that only writes and processes change. */
export const steady = (read: () => number): Pick<RegisterSpec, "onRead" | "foresee"> => ({
  onRead: read,
  foresee: read,
});

/** Arm's identification registers hold a byte each, and end at `endOffset`. */
export function addIdRegisters(device: DeviceKit, endOffset: number, bytes: number[]): void {
  bytes.forEach((reset, index) =>
    device.register(`ID${index}`, { offset: endOffset - 4 * (bytes.length - index), access: "ro", reset }),
  );
}

export function addCmsdkId(device: DeviceKit, partNumberLowByte: number): void {
  addIdRegisters(device, 0x1000, [0x04, 0, 0, 0, partNumberLowByte, 0xb8, 0x1b, 0x00, ...PRIMECELL_ID]);
}

export function refuseOtherOptions({ options }: DeviceKit, keys: string[]): void {
  const unknown = Object.keys(options).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new Error(`there is no option ${unknown}; it has ${keys.join(", ") || "none"}`);
}

/** Reads a device's only option, which is true or false. */
export function readSwitch(device: DeviceKit, key: string, byDefault: boolean): boolean {
  refuseOtherOptions(device, [key]);
  const value = device.options[key] ?? byDefault;
  if (typeof value !== "boolean") throw new Error(`option ${key} is true or false, not ${JSON.stringify(value)}`);
  return value;
}

/** Reads options that are whole numbers from 1 to a maximum, and refuses all others. */
export function readOptions<Key extends string>(
  device: DeviceKit,
  known: Record<Key, { byDefault: number; max: number }>,
): Record<Key, number> {
  const keys = Object.keys(known) as Key[];
  refuseOtherOptions(device, keys);
  const values = {} as Record<Key, number>;
  for (const key of keys) {
    const { byDefault, max } = known[key];
    const value = device.options[key] ?? byDefault;
    if (typeof value !== "number" || !Number.isInteger(value) || value < 1 || value > max) {
      throw new Error(`option ${key} is a whole number from 1 to ${max}, not ${JSON.stringify(value)}`);
    }
    values[key] = value;
  }
  return values;
}
