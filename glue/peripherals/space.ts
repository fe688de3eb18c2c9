import { isWithin } from "../../iss/m-profile/memory-map.js";
import type { Span } from "../../iss/memory/regions.js";

/** Where Arm's memory map for microcontrollers puts peripherals: on the chip, and outside it. */
export const PERIPHERAL_SPACE: readonly Span[] = [
  { baseAddress: 0x40000000, sizeBytes: 0x20000000 },
  { baseAddress: 0xa0000000, sizeBytes: 0x40000000 },
];

export function isPeripheral(address: number): boolean {
  return PERIPHERAL_SPACE.some((span) => isWithin(span, address));
}
