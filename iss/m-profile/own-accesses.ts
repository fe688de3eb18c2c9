/** The words that the core moves for itself: frames and vectors. They pass the caches and the bus's arbiter by. */
import { PAGE_BITS, PageFlag } from "../memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "../memory/memory.js";
import { waitCycles } from "../memory/regions.js";

export class OwnAccesses {
  constructor(private readonly memory: TargetMemory) {}

  /** Why `count` words cannot be moved, if so. */
  refusal(access: "read" | "write", address: number, count: number): UnmappedAccess | undefined {
    const flags = this.flagsOver(address, count);
    if (flags & PageFlag.localWrite) return undefined;
    const { memory } = this;
    if ((flags & PageFlag.ram) === 0)
      return new UnmappedAccess(access, (memory.isRam(address) ? address + 4 * (count - 1) : address) >>> 0);
    const isRom = memory.regions.some(
      ({ readOnly, baseAddress, sizeBytes }) =>
        readOnly && (address >>> 0) + 4 * count > baseAddress && address >>> 0 < baseAddress + sizeBytes,
    );
    return access === "write" && isRom ? new UnmappedAccess(access, address >>> 0, true, "which is in ROM") : undefined;
  }

  isShared(address: number, count: number): boolean {
    return (this.flagsOver(address, count) & PageFlag.localRead) === 0;
  }

  /** Cached memory counts as a hit. */
  waitCycles(address: number, count: number): number {
    const { pageFlags, pageWaits } = this.memory;
    const page = address >>> PAGE_BITS;
    return pageFlags[page] & (PageFlag.directRead | PageFlag.cached) ? 0 : waitCycles(pageWaits[page], 4, count, 1);
  }

  /** These two go round stores to target memory's words. */
  beforeWrite(address: number, count: number): void {
    this.memory.journal?.note(address >>> 0, 4 * count);
  }

  afterWrite(address: number, count: number): void {
    const { memory } = this;
    if (this.flagsOver(address, count) & PageFlag.plainSurroundings) return;
    memory.code.noteWrite(address >>> 0, 4 * count);
    if (this.isShared(address, count)) memory.publish(address >>> 0, 4 * count);
  }

  private flagsOver(address: number, count: number): number {
    const { pageFlags } = this.memory;
    return pageFlags[address >>> PAGE_BITS] & pageFlags[(address + 4 * (count - 1)) >>> PAGE_BITS];
  }
}
