import { rotateRight } from "../bits.js";
import { GRANULE_BITS, PAGE_BITS, PageFlag } from "../memory/layout.js";
import { UnmappedAccess, type TargetMemory } from "../memory/memory.js";
import { Signal } from "./operation.js";

/** Loads and stores as the ARM7TDMI makes them. A store returns `Signal.stateChanged` if it rewrote code, else 0. */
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

  /** The bus ignores the low address bits, and the core rotates the addressed byte to the bottom. */
  loadWord(address: number): number {
    return rotateRight(this.loadAlignedWord(address), (address & 3) << 3);
  }

  loadAlignedWord(address: number): number {
    this.require("read", address);
    return this.words[address >>> 2];
  }

  loadHalfword(address: number): number {
    this.require("read", address);
    return rotateRight(this.halfwords[address >>> 1], (address & 1) << 3);
  }

  /** At an odd address it loads a signed byte. */
  loadSignedHalfword(address: number): number {
    this.require("read", address);
    return (this.halfwords[address >>> 1] << 16) >> (16 + ((address & 1) << 3));
  }

  loadByte(address: number): number {
    this.require("read", address);
    return this.bytes[address >>> 0];
  }

  storeWord(address: number, value: number): number {
    this.require("write", address);
    this.words[address >>> 2] = value;
    return this.signalAfterStore(address);
  }

  storeHalfword(address: number, value: number): number {
    this.require("write", address);
    this.halfwords[address >>> 1] = value;
    return this.signalAfterStore(address);
  }

  storeByte(address: number, value: number): number {
    this.require("write", address);
    this.bytes[address >>> 0] = value;
    return this.signalAfterStore(address);
  }

  require(access: "read" | "write", address: number): void {
    if ((this.pageFlags[address >>> PAGE_BITS] & PageFlag.ram) === 0) throw new UnmappedAccess(access, address >>> 0);
  }

  private signalAfterStore(address: number): number {
    if (((this.codeMarks[address >>> GRANULE_BITS] >> ((address >> 2) & 7)) & 1) === 0) return 0;
    return this.memory.code.noteWrite(address >>> 0, 1) ? Signal.stateChanged : 0;
  }
}
