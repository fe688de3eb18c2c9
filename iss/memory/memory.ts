import { hex32 } from "../bits.js";
import { GuestFault, InputError } from "../errors.js";
import { CodeWatch } from "./code-watch.js";
import { Area, GRANULE_BITS, PAGE_BITS, PageFlag, WINDOW_BYTES } from "./layout.js";
import { maskTest, packWaits, waitCycles, type MaskTest, type Region, type Span } from "./regions.js";
import { UndoLog } from "./undo-log.js";

const WASM_PAGES = 65536;
const PAGES = 2 ** (32 - PAGE_BITS);

/** Windows below 2 GiB come first, because x86-64 reaches them with a 32-bit displacement. */
const PRIVATE_WINDOW_CHOICES = [7, 6, 3, 1, 5, 4, 2, 9, 10, 11, 12, 13, 8, 14, 15, 0];

export type Access = "read" | "write" | "fetch";

export class UnmappedAccess extends GuestFault {
  constructor(
    readonly access: Access,
    readonly address: number,
    /** Only an access by the core can become an abort. Others are made on its behalf, by semihosting. */
    readonly fromCore = true,
    /** Completes "write to 0x100, ...", if something is there. */
    readonly refusal?: string,
  ) {
    const verb = { read: "read from", write: "write to", fetch: "jump to" }[access];
    super(
      `${verb} ${hex32(address)}, ${refusal ?? "where there is no memory"}`,
      refusal ? undefined : `if the target has RAM there, add --ram ${hex32(address & -WINDOW_BYTES)}`,
    );
  }
}

export interface MemoryOptions {
  /** What the simulator's window must keep clear of, besides the regions. */
  devices?: readonly Span[];
  /** An instruction cache's penalties stand in for the wait states of fetches. */
  cachesCode?: boolean;
  /** Makes `undoLog`, and so no store is direct. */
  logsStores?: boolean;
  /** A test that only direct addresses pass, and nearly all that the program uses. */
  directTest?: MaskTest;
}

/** The target's 4 GiB. A target address is an offset into `wasm`. */
export class TargetMemory {
  readonly wasm = reserve();
  readonly bytes = new Uint8Array(this.wasm.buffer);
  readonly halfwords = new Uint16Array(this.wasm.buffer);
  readonly words = new Int32Array(this.wasm.buffer);
  /** The start of the simulator's own window. */
  readonly privateBase: number;
  readonly pageFlags: Uint8Array;
  readonly pageWaits: Int32Array;
  readonly code: CodeWatch;
  readonly undoLog: UndoLog | undefined;
  /** The regions that an engine may just access, and a test for them if the memory map has one. */
  readonly direct: Record<"read" | "write", { regions: Region[]; test: MaskTest | undefined }>;
  /** 0 if no fetch has wait states. */
  readonly maxRefillWaitCycles: number = 0;
  /** The other processors' memories. Each has a copy of the shared regions. */
  mirrors: readonly TargetMemory[] = [];
  /** Is told what `publish` copies to them. */
  onPublish: ((address: number, bytes: Uint8Array) => void) | undefined = undefined;
  readonly isCached: boolean;

  /** Is told of each write by the interpreter or the host before it happens. Translated code tells it nothing. */
  journal: { note(address: number, lengthBytes: number): void } | undefined = undefined;
  private readonly refillWaits: Uint16Array;

  constructor(
    readonly regions: readonly Region[],
    { devices = [], cachesCode = false, logsStores = false, directTest }: MemoryOptions = {},
  ) {
    const { buffer } = this.wasm;
    this.isCached = cachesCode || regions.some(({ cached }) => cached);
    this.privateBase = freeWindow([...regions, ...devices]);
    this.pageFlags = new Uint8Array(buffer, this.privateBase + Area.pageFlags, PAGES);
    this.pageWaits = new Int32Array(buffer, this.privateBase + Area.pageWaits, PAGES);
    this.refillWaits = new Uint16Array(buffer, this.privateBase + Area.refillWaits, 2 * PAGES);
    const marks = new Uint8Array(buffer, this.privateBase + Area.codeMarks, 2 ** (32 - GRANULE_BITS));
    this.code = new CodeWatch(this.words, marks, this.pageFlags);
    this.undoLog = logsStores ? new UndoLog(this) : undefined;

    for (const region of regions) {
      const [first, end] = pagesOf(region);
      const flags = flagsOf(region, logsStores);
      this.pageFlags.fill(flags | (flags === PageFlag.plainRam ? PageFlag.plainSurroundings : 0), first, end);
      const waits = packWaits(region);
      if (waits === 0) continue;
      this.pageWaits.fill(waits, first, end);
      if (cachesCode) continue;
      const [arm, thumb] = [4, 2].map((widthBytes) => waitCycles(waits, widthBytes, 2, 1));
      new Int32Array(buffer, this.refillWaits.byteOffset, PAGES).fill(arm | (thumb << 16), first, end);
      this.maxRefillWaitCycles = Math.max(this.maxRefillWaitCycles, arm);
    }
    for (const [first, end] of regions.map(pagesOf)) {
      if (!(this.pageFlags[first - 1] & PageFlag.directWrite)) this.pageFlags[first] &= ~PageFlag.plainSurroundings;
      if (!(this.pageFlags[end] & PageFlag.directWrite)) this.pageFlags[end - 1] &= ~PageFlag.plainSurroundings;
    }
    const [read, write] = [PageFlag.directRead, PageFlag.directWrite].map((flag) => {
      const chosen = regions.filter((region) => flagsOf(region, logsStores) & flag);
      return { regions: chosen, test: directTest ?? maskTest(chosen) };
    });
    this.direct = { read, write };
  }

  /** What wait states add to refilling the pipeline at `location`. */
  refillWaitCycles(location: number): number {
    return this.refillWaits[2 * (location >>> PAGE_BITS) + (location & 1)];
  }

  isRam(address: number): boolean {
    return (this.pageFlags[address >>> PAGE_BITS] & PageFlag.ram) !== 0;
  }

  /** Lets the guest reach some pages of the simulator's window. Translated code leaves them to the interpreter. */
  share(address: number, endAddress: number): void {
    this.pageFlags.fill(PageFlag.plainRam, address >>> PAGE_BITS, Math.ceil(endAddress / 2 ** PAGE_BITS));
  }

  requireRam(address: number, lengthBytes: number, access: Access = "write"): void {
    const pageBytes = 2 ** PAGE_BITS;
    for (let at = address; at < address + lengthBytes; at += pageBytes - (at % pageBytes)) {
      if (at >= 2 ** 32 || !this.isRam(at)) throw new UnmappedAccess(access, at >>> 0, false);
    }
  }

  /** A view, not a copy. */
  read(address: number, lengthBytes: number): Uint8Array {
    this.requireRam(address, lengthBytes, "read");
    return this.bytes.subarray(address, address + lengthBytes);
  }

  write(address: number, bytes: Uint8Array): void {
    this.requireRam(address, bytes.length);
    this.journal?.note(address, bytes.length);
    this.bytes.set(bytes, address);
    this.code.noteWrite(address, bytes.length);
    if (this.mirrors.length > 0) this.publish(address, bytes.length);
  }

  /** Copies to the other processors what is shared of this range. */
  publish(address: number, lengthBytes: number): void {
    for (const { shared, baseAddress, sizeBytes } of this.regions) {
      const [start, end] = [Math.max(address, baseAddress), Math.min(address + lengthBytes, baseAddress + sizeBytes)];
      if (!shared || start >= end) continue;
      this.onPublish?.(start, this.bytes.subarray(start, end));
      for (const mirror of this.mirrors) {
        mirror.bytes.set(this.bytes.subarray(start, end), start);
        mirror.code.noteWrite(start, end - start);
      }
    }
  }
}

function reserve(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES });
  } catch {
    throw new InputError("cannot reserve address space for the target's 4 GiB of memory; raise `ulimit -v`");
  }
}

function freeWindow(taken: readonly Span[]): number {
  const free = PRIVATE_WINDOW_CHOICES.map((window) => window * WINDOW_BYTES).find((start) =>
    taken.every(
      ({ baseAddress, sizeBytes }) => baseAddress >= start + WINDOW_BYTES || baseAddress + sizeBytes <= start,
    ),
  );
  if (free === undefined) throw new InputError("all 16 windows of 256 MiB hold RAM; the simulator needs one free");
  return free;
}

function pagesOf({ baseAddress, sizeBytes }: Span): [first: number, end: number] {
  return [baseAddress / 2 ** PAGE_BITS, (baseAddress + sizeBytes) / 2 ** PAGE_BITS];
}

function flagsOf(region: Region, logsStores: boolean): number {
  const { shared, cached, readOnly } = region;
  const flags = PageFlag.ram | (cached ? PageFlag.cached : 0);
  if (shared) return flags;
  const isFree = !cached && packWaits(region) === 0;
  const read = PageFlag.localRead | (isFree ? PageFlag.directRead : 0);
  const write = PageFlag.localWrite | (isFree && !logsStores ? PageFlag.directWrite : 0);
  return flags | read | (readOnly ? 0 : write);
}
