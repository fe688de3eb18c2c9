/** What differs between the systems of the Cortex-M cores. */
import type { Cpu } from "../core.js";

export interface Variant {
  cpuId: number;
  /** ARMv7-M and ARMv7E-M: configurable faults, BASEPRI, FAULTMASK, the cycle counter and the ITM. */
  isV7: boolean;
  hasDsp: boolean;
  hasFpu: boolean;
  hasVtor: boolean;
  hasUnprivileged: boolean;
  /** The bits of a priority that exist. */
  priorityMask: number;
  interruptCount: number;
}

const CPU_IDS: Record<string, number> = {
  "cortex-m0": 0x410cc200,
  "cortex-m0plus": 0x410cc601,
  "cortex-m3": 0x412fc231,
  "cortex-m4": 0x410fc241,
};

/** Where a chip's maker has a choice, the core has the most that it can. */
export function variantOf({ name, architecture }: Cpu): Variant {
  const isV7 = architecture !== "ARMv6-M";
  return {
    cpuId: CPU_IDS[name],
    isV7,
    hasDsp: architecture === "ARMv7E-M",
    hasFpu: architecture === "ARMv7E-M",
    hasVtor: name !== "cortex-m0",
    hasUnprivileged: name !== "cortex-m0",
    priorityMask: isV7 ? 0xff : 0xc0,
    interruptCount: isV7 ? 240 : 32,
  };
}
