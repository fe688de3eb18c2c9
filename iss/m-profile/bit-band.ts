/** Each word of an alias stands for one bit of the first MiB of its window. */
import { hex32 } from "../bits.js";
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import { DataPort } from "../interpreter/data-port.js";
import { CODE_CHANGED } from "../interpreter/operation.js";
import { AccessBits, countOf, describeAccess, STALLED, widthOf } from "../memory/access.js";
import { PAGE_BITS, PageFlag, Slot, WINDOW_BYTES } from "../memory/layout.js";
import type { TargetMemory } from "../memory/memory.js";
import { bitBandAliasesOf, isWithin } from "./memory-map.js";

export class BitBand {
  private readonly port: DataPort;
  private readonly aliases;

  constructor(private readonly core: Core) {
    this.port = new DataPort(core);
    this.aliases = bitBandAliasesOf(core.cpu).filter(
      ({ baseAddress }) => (baseAddress & -WINDOW_BYTES) !== core.memory.privateBase,
    );
  }

  claims(address: number): boolean {
    return this.aliases.some((alias) => isWithin(alias, address));
  }

  /** Like `MemorySystem.access`. A write comes from the interpreter. */
  access(address: number, access: number, cyclesLeft: number): number {
    const count = countOf(access);
    if (count === 1) return this.accessBit(address, access, 0, cyclesLeft);
    if (access & AccessBits.translated) return STALLED;
    // An instruction cannot stall after its first item.
    if (
      (this.port.pageFlags[byteOf(address) >>> PAGE_BITS] & (PageFlag.localRead | PageFlag.cached)) !==
      PageFlag.localRead
    )
      throw new GuestFault(
        `a transfer of several items at the bit-band alias ${hex32(address)}`,
        "use single, aligned ones",
      );
    let [cycles, signal] = [0, 0];
    for (let index = 0; index < count; index++) {
      const itemCycles = this.accessBit(address + widthOf(access) * index, access, index, cyclesLeft);
      cycles += itemCycles % CODE_CHANGED;
      signal |= itemCycles & CODE_CHANGED;
    }
    return cycles + signal;
  }

  /** The item that holds the bit is as wide as the access to the alias. */
  private accessBit(address: number, access: number, index: number, cyclesLeft: number): number {
    const { core, port } = this;
    const widthBytes = widthOf(access);
    const target = byteOf(address) & -widthBytes;
    const bit = (address >> 2) & (8 * widthBytes - 1);
    const writes = (access & AccessBits.writes) !== 0;
    const { modify } = core;
    const withBit = (old: number): number => {
      const value = access & AccessBits.modifies ? modify((old >> bit) & 1) : core.words[Slot.written + index];
      return (old & ~(1 << bit)) | ((value & 1) << bit);
    };
    if (writes) core.modify = withBit;
    const own = writes
      ? describeAccess("swap", widthBytes) | AccessBits.modifies
      : describeAccess("read", widthBytes) | (access & AccessBits.translated);
    const cycles = port.admit(target, own, cyclesLeft);
    if (cycles === STALLED) return STALLED;
    const old = port.load(widthBytes, target);
    putItem(core.memory, address, widthBytes, (old >> bit) & 1);
    return writes ? cycles + port.store(widthBytes, target, withBit(old)) : cycles;
  }
}

export function byteOf(aliasAddress: number): number {
  return (aliasAddress & -WINDOW_BYTES) | ((aliasAddress & 0x01ffffff) >> 5);
}

/** Where an engine will load it from. */
export function putItem(memory: TargetMemory, address: number, widthBytes: number, item: number): void {
  if (widthBytes === 4) memory.words[address >>> 2] = item;
  else if (widthBytes === 2) memory.halfwords[address >>> 1] = item;
  else memory.bytes[address >>> 0] = item;
}
