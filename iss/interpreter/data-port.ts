import { hex32, rotateRight } from "../bits.js";
import type { Core } from "../core.js";
import { GuestFault } from "../errors.js";
import { AccessBits, countOf, FilterBits, filterEntry, filterIndex, widthOf } from "../memory/access.js";
import { GRANULE_BITS, PAGE_BITS, PageFlag } from "../memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "../memory/memory.js";
import { waitCycles } from "../memory/regions.js";
import { CODE_CHANGED } from "./operation.js";

/**
 * Loads and stores as the ARM7TDMI makes them. Unless its page is direct, an access must be admitted first. A store
 * returns `CODE_CHANGED` if it rewrote code, else 0.
 */
export class DataPort {
  readonly memory: TargetMemory;
  readonly pageFlags: Uint8Array;
  private readonly bytes: Uint8Array;
  private readonly halfwords: Uint16Array;
  private readonly words: Int32Array;
  private readonly codeMarks: Uint8Array;

  constructor(readonly core: Core) {
    const { memory } = core;
    this.memory = memory;
    this.bytes = memory.bytes;
    this.halfwords = memory.halfwords;
    this.words = memory.words;
    this.pageFlags = memory.pageFlags;
    this.codeMarks = memory.code.marks;
  }

  /** `width` is in bytes, and negative to extend the sign. */
  load(width: number, address: number): number {
    if (width === 4) return this.loadWord(address);
    if (width === 2) return rotateRight(this.halfwords[address >>> 1], (address & 1) << 3);
    // At an odd address it loads a signed byte.
    if (width === -2) return (this.halfwords[address >>> 1] << 16) >> (16 + ((address & 1) << 3));
    return width === 1 ? this.bytes[address >>> 0] : (this.bytes[address >>> 0] << 24) >> 24;
  }

  store(widthBytes: number, address: number, value: number): number {
    this.memory.journal?.note((address & -widthBytes) >>> 0, widthBytes);
    if (widthBytes === 4) this.words[address >>> 2] = value;
    else if (widthBytes === 1) this.bytes[address >>> 0] = value;
    else this.halfwords[address >>> 1] = value;
    if (((this.codeMarks[address >>> GRANULE_BITS] >> ((address >> 2) & 7)) & 1) === 0) return 0;
    return this.signalAfterStoreToCode(address);
  }

  /** The bus ignores the low address bits, and the core rotates the addressed byte to the bottom. */
  loadWord(address: number): number {
    return rotateRight(this.words[address >>> 2], (address & 3) << 3);
  }

  /** Returns the cycles that the access adds, or `STALLED`. The translator's `admit` must agree with it. */
  admit(address: number, access: number, cyclesLeft: number): number {
    const { memory, core, pageFlags } = this;
    const [widthBytes, count] = [widthOf(access), countOf(access)];
    const writes = (access & AccessBits.writes) !== 0;
    const local = writes ? PageFlag.localWrite : PageFlag.localRead;
    const flags = pageFlags[address >>> PAGE_BITS];
    const last = (address + widthBytes * (count - 1)) | 0;
    if (count > 1 && (flags ^ pageFlags[last >>> PAGE_BITS]) & local) throw this.straddling(writes, address, last);
    if ((flags & local) === 0) return core.accessBeyond(address, access, cyclesLeft);
    if (writes) memory.undoLog?.note(address, count);
    if ((flags & PageFlag.cached) === 0) {
      const cycles = waitCycles(memory.pageWaits[address >>> PAGE_BITS], widthBytes, count, 1);
      return access & AccessBits.swaps ? 2 * cycles : cycles;
    }
    const filter = core.dataFilter!;
    const entry = filter.entries[filterIndex(filter, address)] | (writes ? 0 : FilterBits.writable);
    const isOneLine = (address ^ last) >>> filter.lineBits === 0 && (access & AccessBits.swaps) === 0;
    if (!isOneLine || entry !== (filterEntry(filter, address) | FilterBits.writable)) {
      return core.system!.access(address, access, cyclesLeft);
    }
    filter.hits[0] += count;
    return 0;
  }

  /** Makes sure that the instruction cache has the line. Returns like `admit`. */
  fetch(address: number, cyclesLeft: number): number {
    const { fetchFilter, system } = this.core;
    const isThere = fetchFilter!.entries[filterIndex(fetchFilter!, address)] & ~FilterBits.writable;
    return isThere === filterEntry(fetchFilter!, address) ? 0 : system!.fetch(address, cyclesLeft);
  }

  private straddling(writes: boolean, first: number, last: number): GuestFault {
    const missing = [first, last].find((address) => !this.memory.isRam(address));
    if (missing !== undefined) return new UnmappedAccess(writes ? "write" : "read", missing >>> 0);
    return new GuestFault(`a block transfer at ${hex32(first)} crosses into another kind of memory`);
  }

  private signalAfterStoreToCode(address: number): number {
    return this.memory.code.noteWrite(address >>> 0, 1) ? CODE_CHANGED : 0;
  }
}
