/** Builds the memory for an image, loads it, and resets the core. */
import { isMProfile } from "../../iss/architecture.js";
import { Core, type Cpu } from "../../iss/core.js";
import type { Image, Segment } from "../../iss/elf/image.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import { exchangeLocation, SP } from "../../iss/instruction.js";
import { MProfile } from "../../iss/m-profile/m-profile.js";
import { bitBandAliasesOf, hasBitBanding, SRAM_ALIAS, SYSTEM_SPACE } from "../../iss/m-profile/memory-map.js";
import { findVectorTable } from "../../iss/m-profile/vector-table.js";
import { WINDOW_BYTES } from "../../iss/memory/layout.js";
import { TargetMemory } from "../../iss/memory/memory.js";
import { maskTest, windowsAround, withoutSpan, type Region } from "../../iss/memory/regions.js";
import type { SemihostTarget } from "../semihosting/semihost.js";

export const DEFAULT_CLOCK_HZ = 100e6;

const MAX_STACK_BYTES = 64 * 2 ** 20;
const MIN_STACK_BYTES = 256;
const MIN_FREE_BYTES = 2 ** 20;
/** Translated code is fastest if the page above SP is RAM too. */
const STACK_HEADROOM_BYTES = 8192;

/** What linker scripts call the initial stack pointer, for start-up code that does not ask the host for one. */
const STACK_TOP_SYMBOLS = ["__stack", "_estack", "__StackTop", "__stack_top", "_stack_top"];

export type Heap = SemihostTarget["heap"];

/** RAM in every window that the image or its stack touches, with the image loaded. */
export function memoryAround(image: Image, cpu: Cpu, heap: Heap, extraRam: readonly number[]): TargetMemory {
  const resetStack = isMProfile(cpu.architecture) ? findVectorTable(image)?.stackPointer : undefined;
  const stackTops = [heap.stackBase, resetStack ?? 0, ...image.symbols.valuesOf(STACK_TOP_SYMBOLS)].filter(
    (top) => top > 0,
  );
  const addresses = [...image.segments.flatMap(windowsOf), ...stackTops.map((top) => top - 1), ...extraRam];
  const windows = windowsAround(addresses);
  const memory = isMProfile(cpu.architecture) ? cortexMemory(windows, cpu, addresses) : new TargetMemory(windows);
  try {
    loadImage(image, memory);
  } catch (error) {
    if (!(error instanceof GuestFault)) throw error;
    const cause = "a Cortex-M has its system space or a bit-band alias there";
    throw new InputError(`the image cannot be loaded (${error.message}): ${cause}; check the linker script`);
  }
  return memory;
}

/** A bit-band alias is a hole in its window. One more bit in the windows' test keeps it out, with half of the RAM. */
function cortexMemory(windows: Region[], cpu: Cpu, usedAddresses: number[]): TargetMemory {
  const devices = [SYSTEM_SPACE];
  const ram = withoutSpan(windows, SYSTEM_SPACE);
  const regions = bitBandAliasesOf(cpu).reduce(withoutSpan, ram);
  const test = regions.length > ram.length && maskTest(ram);
  if (!test || usedAddresses.some((address) => address & SRAM_ALIAS.sizeBytes))
    return new TargetMemory(regions, { devices });
  return new TargetMemory(regions, { devices, directTest: { ...test, mask: test.mask | SRAM_ALIAS.sizeBytes } });
}

export function loadImage({ segments }: Image, memory: TargetMemory): void {
  for (const { loadAddress, bytes } of segments) memory.write(loadAddress, bytes);
  const code = segments.filter(({ executable, loadAddress, runAddress }) => executable && loadAddress === runAddress);
  // If all code is writable, that says nothing, and checking all of it after each equivalent would be slow.
  const separates = code.some(({ writable }) => !writable);
  memory.code.declareImageCode(
    code.map(({ runAddress, bytes, writable }) => ({
      address: runAddress,
      sizeBytes: bytes.length,
      rewritable: writable && separates,
    })),
  );
}

export function resetCore(image: Image, memory: TargetMemory, cpu: Cpu, heap: Heap, place?: Core["place"]): Core {
  const core = new Core(memory, cpu, place);
  core.registers.location = exchangeLocation(image.entry | Number(isMProfile(cpu.architecture)));
  core.words[SP] = heap.stackBase;
  if (core.exceptions instanceof MProfile) core.exceptions.reset(findVectorTable(image));
  return core;
}

function windowsOf({ loadAddress, runAddress, bytes, memoryBytes }: Segment): number[] {
  const addresses: number[] = [];
  for (const [start, sizeBytes] of [
    [loadAddress, bytes.length],
    [runAddress, memoryBytes],
  ]) {
    if (sizeBytes === 0) continue;
    for (let at = start - (start % WINDOW_BYTES); at < start + sizeBytes; at += WINDOW_BYTES) addresses.push(at);
  }
  return addresses;
}

/** They share the space from the end of the data to the end of its window, or to the next segment. */
export function placeHeapAndStack(segments: readonly Segment[], cpu: Cpu): Heap {
  const endOf = ({ runAddress, memoryBytes }: Segment): number => runAddress + memoryBytes;
  const writable = segments.filter((segment) => segment.writable);
  const ends = [writable, segments].flatMap((group) => group.map(endOf).sort((a, b) => b - a));
  for (const end of [...ends, WINDOW_BYTES / 2]) {
    const heapBase = Math.ceil(end / 8) * 8;
    let limit = Math.min(2 ** 32, Math.ceil((heapBase + MIN_FREE_BYTES) / WINDOW_BYTES) * WINDOW_BYTES);
    if (hasBitBanding(cpu) && heapBase < SRAM_ALIAS.baseAddress) limit = Math.min(limit, SRAM_ALIAS.baseAddress);
    for (const segment of segments) {
      if (endOf(segment) > heapBase) limit = Math.min(limit, segment.runAddress);
      if (segment.loadAddress + segment.bytes.length > heapBase) limit = Math.min(limit, segment.loadAddress);
    }
    if (limit - heapBase < MIN_FREE_BYTES) continue;
    const stackBase = limit - (limit % 8) - STACK_HEADROOM_BYTES;
    const stackLimit = stackBase - Math.min(MAX_STACK_BYTES, 8 * Math.floor((stackBase - heapBase) / 16));
    return { heapBase, heapLimit: stackLimit, stackBase, stackLimit };
  }
  throw new InputError("the image's segments leave no room for a stack");
}

/** They share the largest free stretch of a platform's RAM, with the one after the data first. Each core has a stack. */
export function placeInRegions(
  segments: readonly Segment[],
  regions: readonly Region[],
  coreIndex: number,
  coreCount: number,
): Heap {
  const taken = segments.flatMap(({ runAddress, memoryBytes, loadAddress, bytes, writable }) => [
    { start: runAddress, end: runAddress + memoryBytes, writable },
    { start: loadAddress, end: loadAddress + bytes.length, writable: false },
  ]);
  const stretches = regions
    .filter(({ readOnly }) => !readOnly)
    .map(({ baseAddress, sizeBytes, shared }) => {
      const inside = taken.filter(
        ({ start, end }) => end > start && end > baseAddress && start < baseAddress + sizeBytes,
      );
      const start = Math.ceil(Math.max(baseAddress, ...inside.map(({ end }) => end)) / 8) * 8;
      const freeBytes = baseAddress + sizeBytes - start;
      const rank =
        freeBytes < MIN_STACK_BYTES * coreCount ? 0 : inside.some(({ writable }) => writable) ? 3 : shared ? 1 : 2;
      return { start, freeBytes, rank };
    });
  const [best] = stretches.sort((a, b) => b.rank - a.rank || b.freeBytes - a.freeBytes);
  // The image may well bring its own stack.
  if (!best || best.freeBytes <= 0) return { heapBase: 0, heapLimit: 0, stackBase: 0, stackLimit: 0 };
  const top = best.start + best.freeBytes - (best.freeBytes >= MIN_FREE_BYTES ? STACK_HEADROOM_BYTES : 0);
  const stackBytes = 8 * Math.floor(Math.min(MAX_STACK_BYTES, (top - best.start) / 2) / coreCount / 8);
  const stackBase = top - coreIndex * stackBytes;
  return {
    heapBase: best.start,
    heapLimit: top - coreCount * stackBytes,
    stackBase,
    stackLimit: stackBase - stackBytes,
  };
}
