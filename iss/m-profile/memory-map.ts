/** The addresses that a Cortex-M gives a meaning of its own. */
import type { Cpu } from "../core.js";
import type { Span } from "../memory/regions.js";

/** The private peripheral bus, and the rest of the top 512 MiB, where no code can run. */
export const SYSTEM_SPACE: Span = { baseAddress: 0xe0000000, sizeBytes: 0x20000000 };

/** Each word there stands for one bit of the first MiB of its window. */
export const SRAM_ALIAS: Span = { baseAddress: 0x22000000, sizeBytes: 0x02000000 };

export function hasBitBanding({ architecture }: Cpu): boolean {
  return architecture === "ARMv7-M" || architecture === "ARMv7E-M";
}
