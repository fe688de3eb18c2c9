import { rotateRight } from "../bits.js";
import { GRANULE_BITS, PAGE_BITS, PageFlag } from "../memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "../memory/memory.js";
import { CODE_CHANGED } from "./operation.js";

/** Loads and stores as the ARM7TDMI makes them. A store returns `CODE_CHANGED` if it rewrote code, else 0. */
export class DataPort {
  private readonly bytes: Uint8Array;
  private readonly halfwords: Uint16Array;
  private readonly words: Int32Array;
  private readonly pageFlags: Uint8Array;
  private readonly codeMarks: Uint8Array;

  constructor(private readonly memory: TargetMemory) {
    this.bytes = memory.bytes;
    this.halfwords = memory.halfwords;
    this.words = memory.words;
    this.pageFlags = memory.pageFlags;
    this.codeMarks = memory.code.marks;
  }

  /** `width` is in bytes, and negative to extend the sign. */
  load(width: number, address: number): number {
    if (width === 4) return this.loadWord(address);
    if (width === 2) return this.loadHalfword(address);
    if (width === -2) return this.loadSignedHalfword(address);
    return width === 1 ? this.loadByte(address) : (this.loadByte(address) << 24) >> 24;
  }

  store(widthBytes: number, address: number, value: number): number {
    this.require("write", address);
    this.memory.journal?.note((address & -widthBytes) >>> 0, widthBytes);
    if (widthBytes === 4) this.words[address >>> 2] = value;
    else if (widthBytes === 1) this.bytes[address >>> 0] = value;
    else this.halfwords[address >>> 1] = value;
    if (((this.codeMarks[address >>> GRANULE_BITS] >> ((address >> 2) & 7)) & 1) === 0) return 0;
    return this.signalAfterStoreToCode(address);
  }

  /** The bus ignores the low address bits, and the core rotates the addressed byte to the bottom. */
  loadWord(address: number): number {
    return rotateRight(this.loadAlignedWord(address), (address & 3) << 3);
  }

  loadAlignedWord(address: number): number {
    this.require("read", address);
    return this.words[address >>> 2];
  }

  private loadHalfword(address: number): number {
    this.require("read", address);
    return rotateRight(this.halfwords[address >>> 1], (address & 1) << 3);
  }

  /** At an odd address it loads a signed byte. */
  private loadSignedHalfword(address: number): number {
    this.require("read", address);
    return (this.halfwords[address >>> 1] << 16) >> (16 + ((address & 1) << 3));
  }

  private loadByte(address: number): number {
    this.require("read", address);
    return this.bytes[address >>> 0];
  }

  require(access: "read" | "write", address: number): void {
    if ((this.pageFlags[address >>> PAGE_BITS] & PageFlag.ram) === 0) fail(access, address);
  }

  private signalAfterStoreToCode(address: number): number {
    return this.memory.code.noteWrite(address >>> 0, 1) ? CODE_CHANGED : 0;
  }
}

function fail(access: "read" | "write", address: number): never {
  throw new UnmappedAccess(access, address >>> 0);
}
