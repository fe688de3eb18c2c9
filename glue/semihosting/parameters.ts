/** Reading and writing the parameter blocks of semihosting calls. */
import { PAGE_BYTES } from "../../iss/memory/layout.js";
import { CallError } from "./errno.js";

/** All three throw `GuestFault` outside RAM. */
export interface GuestMemory {
  /** A view, not a copy. */
  read(address: number, lengthBytes: number): Uint8Array;
  write(address: number, bytes: Uint8Array): void;
  requireRam(address: number, lengthBytes: number): void;
}

const maxTextBytes = 65536;

export function readFields(memory: GuestMemory, address: number, count: number): number[] {
  const bytes = memory.read(address, 4 * count);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: count }, (_, index) => view.getUint32(4 * index, true));
}

export function writeFields(memory: GuestMemory, address: number, values: number[]): void {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  values.forEach((value, index) => view.setUint32(4 * index, value, true));
  memory.write(address, new Uint8Array(view.buffer));
}

/** A name or a command. Some callers count the terminating null in the length. */
export function readText(memory: GuestMemory, address: number, lengthBytes: number): string {
  if (lengthBytes > maxTextBytes) throw new CallError("ENAMETOOLONG");
  const bytes = memory.read(address, lengthBytes);
  const text = Buffer.from(bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes);
  const decoded = text.toString();
  // Replacing bad bytes would give different names the same file.
  if (!text.equals(Buffer.from(decoded))) throw new CallError("EILSEQ");
  return decoded;
}

export function readUntilNull(memory: GuestMemory, address: number): Uint8Array {
  // RAM comes in pages, so the rest of one is all there or not at all.
  for (let at = address; ; at += PAGE_BYTES - (at % PAGE_BYTES)) {
    const index = memory.read(at, PAGE_BYTES - (at % PAGE_BYTES)).indexOf(0);
    if (index >= 0) return memory.read(address, at + index - address);
  }
}
