import type { Core } from "../../iss/core.js";
import { bitBandAliasesOf, PRIVATE_PERIPHERALS } from "../../iss/m-profile/memory-map.js";
import { deviceInEstimate } from "../../iss/m-profile/private-bus.js";
import { Area, PAGE_BITS } from "../../iss/memory/layout.js";
import { Guarded } from "../../native/instrument/guard.js";
import type { AccessGuard } from "../picks/module-instances.js";

/** Keeps equivalents off the addresses that a Cortex-M answers itself. A platform's guard has the same table. */
export function systemGuard({ memory, cpu }: Core, platformGuard: AccessGuard | undefined): AccessGuard {
  const tableAddress = memory.privateBase + Area.guardedPages;
  const spans = [PRIVATE_PERIPHERALS, ...bitBandAliasesOf(cpu)].filter(({ baseAddress }) => !memory.isRam(baseAddress));
  for (const { baseAddress, sizeBytes } of spans) {
    const first = tableAddress + (baseAddress >>> PAGE_BITS);
    memory.bytes.fill(Guarded.reads | Guarded.writes, first, first + (sizeBytes >>> PAGE_BITS));
  }
  return {
    tableAddress,
    check(address, lengthBytes, writes) {
      for (const { name, baseAddress, sizeBytes } of spans) {
        if (address < baseAddress + sizeBytes && address + lengthBytes > baseAddress)
          throw deviceInEstimate(name, address, writes);
      }
      platformGuard?.check(address, lengthBytes, writes);
    },
  };
}
