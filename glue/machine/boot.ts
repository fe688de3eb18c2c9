/** Builds the memory for an image, loads it, and resets the core. */
import { Core } from "../../iss/core.js";
import type { Image, Segment } from "../../iss/elf/image.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { exchangeLocation, SP } from "../../iss/instruction.js";
import { WINDOW_BYTES } from "../../iss/memory/layout.js";
import { TargetMemory } from "../../iss/memory/memory.js";
import { ARM7TDMI } from "../../iss/timing/arm7tdmi.js";
import type { TimingModel } from "../../iss/timing/model.js";
import type { SemihostTarget } from "../semihosting/semihost.js";

export const DEFAULT_CPU = "arm7tdmi";
const CPUS = new Map<string, TimingModel>([[DEFAULT_CPU, ARM7TDMI]]);

const MAX_STACK_BYTES = 64 * 2 ** 20;
const MIN_FREE_BYTES = 2 ** 20;
/** Translated code is fastest if the page above SP is RAM too. */
const STACK_HEADROOM_BYTES = 8192;

/** What linker scripts call the initial stack pointer, for start-up code that does not ask the host for one. */
const STACK_TOP_SYMBOLS = ["__stack", "_estack", "__StackTop", "__stack_top", "_stack_top"];

export interface Board {
  core: Core;
  heap: SemihostTarget["heap"];
}

export function boot(image: Image, cpu: string, extraRam: readonly number[]): Board {
  const timing = CPUS.get(cpu);
  if (!timing) throw new InputError(`unknown core "${printable(cpu)}"; choose from ${[...CPUS.keys()].join(", ")}`);
  const { segments } = image;
  const heap = placeHeapAndStack(segments);
  const stackTops = [heap.stackBase, ...image.symbols.valuesOf(STACK_TOP_SYMBOLS)].filter((top) => top > 0);
  const memory = new TargetMemory([...segments.flatMap(windowsOf), ...stackTops.map((top) => top - 1), ...extraRam]);

  for (const { loadAddress, bytes } of segments) memory.bytes.set(bytes, loadAddress);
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

  const core = new Core(memory, timing);
  core.registers.location = exchangeLocation(image.entry);
  core.words[SP] = heap.stackBase;
  return { core, heap };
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
function placeHeapAndStack(segments: readonly Segment[]): Board["heap"] {
  const endOf = ({ runAddress, memoryBytes }: Segment): number => runAddress + memoryBytes;
  const writable = segments.filter((segment) => segment.writable);
  const ends = [writable, segments].flatMap((group) => group.map(endOf).sort((a, b) => b - a));
  for (const end of [...ends, WINDOW_BYTES / 2]) {
    const heapBase = Math.ceil(end / 8) * 8;
    let limit = Math.min(2 ** 32, Math.ceil((heapBase + MIN_FREE_BYTES) / WINDOW_BYTES) * WINDOW_BYTES);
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
