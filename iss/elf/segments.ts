import type { Program } from "elfy";
import { hex32 } from "../bits.js";
import { InputError } from "../errors.js";

/** To load a segment, copy `bytes` to `loadAddress` and write nothing else: what follows there may be other contents. */
export interface Segment {
  loadAddress: number;
  /** Where the program uses it. Start-up code copies it there if this is not `loadAddress`. */
  runAddress: number;
  bytes: Uint8Array;
  /** The size at `runAddress`, including zero-initialised data. */
  memoryBytes: number;
  writable: boolean;
  executable: boolean;
}

export function readSegments(loads: Program[]): Segment[] {
  const used = loads.filter((load) => load.memsz > 0 || load.filesz > 0);
  if (used.length === 0) throw new InputError("the image has no segment to load");

  // Some linkers leave every physical address at zero.
  const hasLoadAddresses = used.some((load) => load.paddr !== 0) || used.filter((load) => load.filesz > 0).length < 2;
  const segments = used.map((load) => ({
    // GNU ld gives a bss-only segment a load address in flash, although nothing is stored there.
    loadAddress: hasLoadAddresses && load.filesz > 0 ? load.paddr : load.vaddr,
    runAddress: load.vaddr,
    bytes: new Uint8Array(load.data.buffer, load.data.byteOffset, load.filesz),
    memoryBytes: load.memsz,
    writable: load.flags.w === true,
    executable: load.flags.x === true,
  }));
  segments.forEach(checkExtent);
  checkDisjoint(segments);
  return segments;
}

/** The end of the segment that occupies `address`, when loaded or when running. */
export function segmentEndAt(segments: readonly Segment[], address: number): number | undefined {
  for (const { loadAddress, runAddress, bytes, memoryBytes } of segments) {
    if (address >= runAddress && address < runAddress + memoryBytes) return runAddress + memoryBytes;
    if (address >= loadAddress && address < loadAddress + bytes.length) return loadAddress + bytes.length;
  }
  return undefined;
}

function checkExtent({ loadAddress, runAddress, bytes, memoryBytes }: Segment): void {
  if (bytes.length > memoryBytes) {
    throw new InputError(
      `the segment at ${hex32(runAddress)} has absurd sizes: ${bytes.length} bytes in the file, ${memoryBytes} in memory`,
    );
  }
  if (Math.max(loadAddress + bytes.length, runAddress + memoryBytes) > 2 ** 32) {
    throw new InputError(`the segment at ${hex32(Math.max(loadAddress, runAddress))} reaches past 4 GiB`);
  }
}

function checkDisjoint(segments: Segment[]): void {
  const stored = segments.filter(({ bytes }) => bytes.length > 0).sort((a, b) => a.loadAddress - b.loadAddress);
  let previousEnd = 0;
  for (const { loadAddress, bytes } of stored) {
    if (loadAddress < previousEnd) throw new InputError(`two segments overlap at ${hex32(loadAddress)}`);
    previousEnd = loadAddress + bytes.length;
  }
}
