/** The addresses that a Cortex-M gives a meaning of its own. */
import type { Cpu } from "../core.js";
import type { Span } from "../memory/regions.js";

type NamedSpan = Span & { name: string };

/** The private peripheral bus, and the rest of the top 512 MiB, where no code can run. */
export const SYSTEM_SPACE: Span = { baseAddress: 0xe0000000, sizeBytes: 0x20000000 };
export const PRIVATE_PERIPHERALS: NamedSpan = {
  name: "the core's registers",
  baseAddress: 0xe0000000,
  sizeBytes: 0x100000,
};

/** Each word there stands for one bit of the first MiB of its window. */
export const SRAM_ALIAS: NamedSpan = { name: "the bit-band alias", baseAddress: 0x22000000, sizeBytes: 0x02000000 };
const PERIPHERAL_ALIAS: NamedSpan = { ...SRAM_ALIAS, baseAddress: 0x42000000 };

export function hasBitBanding({ architecture }: Cpu): boolean {
  return architecture === "ARMv7-M" || architecture === "ARMv7E-M";
}

export function bitBandAliasesOf(cpu: Cpu): NamedSpan[] {
  return hasBitBanding(cpu) ? [SRAM_ALIAS, PERIPHERAL_ALIAS] : [];
}

export function isWithin({ baseAddress, sizeBytes }: Span, address: number): boolean {
  return (address - baseAddress) >>> 0 < sizeBytes;
}
