/** A memory map, and what the engines' tables say about it. */
import { WINDOW_BITS, WINDOW_BYTES } from "./layout.js";

export interface Span {
  baseAddress: number;
  sizeBytes: number;
}

/** Whole pages. */
export interface Region extends Span {
  readOnly?: boolean;
  waits?: { nonSequential: number; sequential: number; busWidthBytes: number };
  /** Its data is reached through the `MemorySystem`, and target memory holds a copy. */
  shared?: boolean;
  /** Its data passes through a cache, whose penalties stand in for the wait states. */
  cached?: boolean;
}

/** An address passes if and only if `address & mask` equals `value`. */
export interface MaskTest {
  mask: number;
  value: number;
}

export function windowsAround(addresses: readonly number[]): Region[] {
  const windows = new Set(addresses.map((address) => address >>> WINDOW_BITS));
  return [...windows].map((window) => ({ baseAddress: window * WINDOW_BYTES, sizeBytes: WINDOW_BYTES }));
}

export function withoutSpan(regions: readonly Region[], hole: Span): Region[] {
  const holeEnd = hole.baseAddress + hole.sizeBytes;
  return regions.flatMap((region) => {
    const [start, end] = [region.baseAddress, region.baseAddress + region.sizeBytes];
    const parts = [
      [start, Math.min(end, hole.baseAddress)],
      [Math.max(start, holeEnd), end],
    ];
    return parts
      .filter(([from, to]) => from < to)
      .map(([from, to]) => ({ ...region, baseAddress: from, sizeBytes: to - from }));
  });
}

/** Exists if the spans hold all the combinations of the bits in which their addresses differ. */
export function maskTest(spans: readonly Span[]): MaskTest | undefined {
  if (spans.length === 0) return undefined;
  let [differing, totalBytes] = [0, 0];
  for (const { baseAddress, sizeBytes } of spans) {
    const within = 2 ** (32 - Math.clz32(baseAddress ^ (baseAddress + sizeBytes - 1))) - 1;
    differing |= within | (baseAddress ^ spans[0].baseAddress);
    totalBytes += sizeBytes;
  }
  const combinations = 2 ** (differing >>> 0).toString(2).replaceAll("0", "").length;
  return combinations === totalBytes ? { mask: ~differing, value: spans[0].baseAddress & ~differing } : undefined;
}

/** A byte each for the N and S wait states, and for the bits of an address that the memory's bus lacks. 0 if free. */
export function packWaits({ waits }: Region): number {
  return waits ? waits.nonSequential | (waits.sequential << 8) | (Math.log2(4 / waits.busWidthBytes) << 16) : 0;
}

/** What packed wait states add to `items` accesses, of which `nonSequential` are that. */
export function waitCycles(packed: number, widthBytes: number, items: number, nonSequential: number): number {
  const pieces = Math.max(items, ((items * widthBytes) << (packed >> 16)) >> 2);
  return nonSequential * (packed & 0xff) + (pieces - nonSequential) * ((packed >> 8) & 0xff) + pieces - items;
}
