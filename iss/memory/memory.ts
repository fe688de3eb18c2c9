import { hex32 } from "../bits.js";
import { GuestFault, InputError } from "../errors.js";
import { CodeWatch } from "./code-watch.js";
import { Area, GRANULE_BITS, PAGE_BITS, PageFlag, WINDOW_BITS, WINDOW_BYTES } from "./layout.js";

const WASM_PAGES = 65536;
const PAGES_PER_WINDOW = 2 ** (WINDOW_BITS - PAGE_BITS);

/** Windows below 2 GiB come first, because x86-64 reaches them with a 32-bit displacement. */
const PRIVATE_WINDOW_CHOICES = [7, 5, 6, 3, 1, 4, 2, 9, 10, 11, 12, 13, 8, 14, 15, 0];

export type Access = "read" | "write" | "fetch";

export class UnmappedAccess extends GuestFault {
  constructor(
    readonly access: Access,
    readonly address: number,
    /** Only an access by the core can become an abort. Others are made on its behalf, by semihosting. */
    readonly fromCore = true,
  ) {
    const verb = { read: "read from", write: "write to", fetch: "jump to" }[access];
    super(
      `${verb} ${hex32(address)}, where there is no memory`,
      `if the target has RAM there, add --ram ${hex32(address & -WINDOW_BYTES)}`,
    );
  }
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
  readonly code: CodeWatch;
  /** An address is in RAM if and only if `address & mask` equals `value`. Not every memory map has such a test. */
  readonly ramTest: { mask: number; value: number } | undefined;

  /** Is told of each write by the interpreter or the host before it happens. Translated code tells it nothing. */
  journal: { note(address: number, lengthBytes: number): void } | undefined = undefined;

  /** Each of `ramAddresses` gives its whole window RAM. */
  constructor(ramAddresses: readonly number[]) {
    const windows = new Set(ramAddresses.map((address) => address >>> WINDOW_BITS));
    const free = PRIVATE_WINDOW_CHOICES.find((window) => !windows.has(window));
    if (free === undefined) throw new InputError("all 16 windows of 256 MiB hold RAM; the simulator needs one free");
    this.privateBase = free * WINDOW_BYTES;
    this.pageFlags = new Uint8Array(this.wasm.buffer, this.privateBase + Area.pageFlags, 2 ** (32 - PAGE_BITS));
    const marks = new Uint8Array(this.wasm.buffer, this.privateBase + Area.codeMarks, 2 ** (32 - GRANULE_BITS));
    this.code = new CodeWatch(this.words, marks, this.pageFlags);

    for (const window of windows) {
      const [first, end] = [window * PAGES_PER_WINDOW, (window + 1) * PAGES_PER_WINDOW];
      this.pageFlags.fill(PageFlag.ram | PageFlag.plainSurroundings, first, end);
      if (!windows.has(window - 1)) this.pageFlags[first] = PageFlag.ram;
      if (!windows.has(window + 1)) this.pageFlags[end - 1] = PageFlag.ram;
    }
    this.ramTest = maskTest([...windows]);
  }

  isRam(address: number): boolean {
    return (this.pageFlags[address >>> PAGE_BITS] & PageFlag.ram) !== 0;
  }

  /** Lets the guest reach some pages of the simulator's window. Translated code leaves them to the interpreter. */
  share(address: number, endAddress: number): void {
    this.pageFlags.fill(PageFlag.ram, address >>> PAGE_BITS, Math.ceil(endAddress / 2 ** PAGE_BITS));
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
  }
}

function reserve(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: WASM_PAGES, maximum: WASM_PAGES });
  } catch {
    throw new InputError("cannot reserve address space for the target's 4 GiB of memory; raise `ulimit -v`");
  }
}

/** Exists if the windows are all the combinations of the bits in which they differ. */
function maskTest(windows: number[]): TargetMemory["ramTest"] {
  const differing = windows.reduce((bits, window) => bits | (window ^ windows[0]), 0);
  const combinations = [1, 2, 4, 8].reduce((count, bit) => (differing & bit ? 2 * count : count), 1);
  if (combinations !== windows.length) return undefined;
  const mask = ~differing << WINDOW_BITS;
  return { mask, value: (windows[0] << WINDOW_BITS) & mask };
}
