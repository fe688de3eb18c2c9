import { hex32 } from "../../iss/bits.js";
import { printable } from "../../iss/elf/printable.js";
import { GuestFault } from "../../iss/errors.js";
import { Area, PAGE_BITS, PAGE_BYTES } from "../../iss/memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "../../iss/memory/memory.js";
import type { Span } from "../../iss/memory/regions.js";
import { Guarded } from "../../native/instrument/guard.js";
import type { AccessGuard } from "../picks/module-instances.js";

/** Watches the calls that run while time stands still: they must keep off devices, and others must see what they share. */
export class EstimateGuard implements AccessGuard {
  readonly tableAddress: number;
  private readonly writtenPages = new Set<number>();

  constructor(
    private readonly memory: TargetMemory,
    private readonly devices: readonly (Span & { name: string })[],
  ) {
    this.tableAddress = memory.privateBase + Area.guardedPages;
    const mark = ({ baseAddress, sizeBytes }: Span, bits: number): void => {
      const [first, end] = [Math.floor(baseAddress / PAGE_BYTES), Math.ceil((baseAddress + sizeBytes) / PAGE_BYTES)];
      memory.bytes.fill(bits, this.tableAddress + first, this.tableAddress + end);
    };
    for (const device of devices) mark(device, Guarded.reads | Guarded.writes);
    for (const region of memory.regions) if (region.readOnly || region.shared) mark(region, Guarded.writes);
  }

  check(address: number, lengthBytes: number, writes: boolean): void {
    const overlaps = ({ baseAddress, sizeBytes }: Span): boolean =>
      address < baseAddress + sizeBytes && address + lengthBytes > baseAddress;
    const device = this.devices.find(overlaps);
    if (device) {
      throw new GuestFault(
        printable(
          `a call with estimated timing ${writes ? "writes to" : "reads from"} the device ${device.name} at ${hex32(address)}`,
        ),
        "an equivalent runs in one shot, so it cannot use a device; leave that function to be translated",
      );
    }
    for (const { readOnly, shared } of writes ? this.memory.regions.filter(overlaps) : []) {
      if (readOnly) throw new UnmappedAccess("write", address, false, "which is in ROM");
      if (!shared) continue;
      for (let page = address >>> PAGE_BITS; page * PAGE_BYTES < address + lengthBytes; page++)
        this.writtenPages.add(page);
    }
  }

  /** At the end of such a call. */
  publish(): void {
    if (this.writtenPages.size === 0) return;
    for (const page of this.writtenPages) this.memory.publish(page * PAGE_BYTES, PAGE_BYTES);
    this.writtenPages.clear();
  }
}
