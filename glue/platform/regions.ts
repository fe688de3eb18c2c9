/** Memories, and the address map that each processor sees. */
import type { WaitStates } from "../../kernel/hardware/transport.js";
import { parseBytes } from "../units.js";
import type { DeviceDescription, MemoryDescription } from "./description.js";
import { belongsTo, wholeOf, type Draft } from "./draft.js";
import type { WaitsSpec } from "./spec.js";
import { isStub } from "./stubs.js";

const PAGE_BYTES = 4096;
const WINDOW_BYTES = 2 ** 28;
const SPACE_BYTES = 2 ** 32;

interface Region {
  section: "memories" | "devices";
  name: string;
  baseAddress: number;
  sizeBytes: number;
  processor?: string;
  model?: unknown;
}

export function waitsOf({ waitN = 0, waitS = 0, width = 32 }: WaitsSpec): WaitStates {
  return { nonSequential: wholeOf(waitN), sequential: wholeOf(waitS), busWidthBytes: wholeOf(width) / 8 };
}

export function describeMemories(draft: Draft): MemoryDescription[] {
  return Object.entries(draft.spec.memories ?? {}).map(([name, spec]) => {
    const path = ["memories", name];
    const { shared = false, cached = !shared } = spec;
    if (shared && spec.processor !== undefined) {
      const cause = "shared memory belongs to every processor; remove this key or shared";
      throw draft.refusal([...path, "processor"], cause, [[...path, "shared"]]);
    }
    return {
      name,
      baseAddress: wholeOf(spec.base),
      sizeBytes: parseBytes(String(spec.size)),
      readOnly: spec.kind === "rom",
      waits: waitsOf(spec),
      shared,
      cached,
      ...draft.ownerOf(path, spec),
    };
  });
}

export function checkAddressMap(draft: Draft, memories: MemoryDescription[], devices: DeviceDescription[]): void {
  const regions: Region[] = [
    ...memories.map((memory) => ({ ...memory, section: "memories" as const })),
    ...devices.map((device) => ({ ...device, section: "devices" as const })),
  ];
  for (const region of regions) checkBounds(draft, region);
  const names = Object.keys(draft.processors);
  for (const name of names) {
    const seen = regions.filter(belongsTo(name));
    const forWhom = names.length > 1 ? ` for processor ${name}` : "";
    if (!seen.some(({ section }) => section === "memories")) {
      throw draft.refusal(["memories"], `there is no memory${forWhom}; add one, or extend realview-eb`);
    }
    // Memories fill whole pages, so a device that shares a page with one also overlaps it.
    const rising = seen.toSorted((a, b) => a.baseAddress - b.baseAddress);
    for (const [index, upper] of rising.entries()) {
      const lower = rising.slice(0, index).find((other) => clash(other, upper));
      if (!lower) continue;
      const [earlier, later] = seen.filter((region) => region === upper || region === lower);
      const cause = `${rangeOf(later)} overlaps ${earlier.section}.${earlier.name} (${rangeOf(earlier)})${forWhom}`;
      const related = [later, earlier].flatMap(({ section, name }) =>
        ["base", "size"].map((key) => [section, name, key]),
      );
      throw draft.refusal([later.section, later.name, "base"], cause, related);
    }
    const starts = Array.from({ length: SPACE_BYTES / WINDOW_BYTES }, (_, index) => index * WINDOW_BYTES);
    if (starts.every((start) => seen.some((each) => each.baseAddress < start + WINDOW_BYTES && endOf(each) > start))) {
      const cause = `the simulator needs one 256 MiB window, at a multiple of 0x10000000, free of memories and devices${forWhom}`;
      throw draft.refusal(
        ["memories"],
        cause,
        seen.map(({ section, name }) => [section, name, "size"]),
      );
    }
  }
}

/** Anything smaller may lie within a stub. */
function clash(a: Region, b: Region): boolean {
  const [inner, outer] = a.sizeBytes < b.sizeBytes ? [a, b] : [b, a];
  const isWithin = inner.baseAddress >= outer.baseAddress && endOf(inner) <= endOf(outer);
  if (isStub(outer) && isWithin && inner.sizeBytes < outer.sizeBytes) return false;
  return a.baseAddress < endOf(b) && b.baseAddress < endOf(a);
}

function checkBounds(draft: Draft, region: Region): void {
  const path = [region.section, region.name];
  const [unitBytes, unit] = region.section === "memories" ? [PAGE_BYTES, "4 KiB"] : [4, "4"];
  for (const [key, value] of Object.entries({ base: region.baseAddress, size: region.sizeBytes })) {
    if (value % unitBytes !== 0) throw draft.refusal([...path, key], `${hex(value)} is not a multiple of ${unit}`);
  }
  if (endOf(region) > SPACE_BYTES) {
    throw draft.refusal([...path, "size"], `${rangeOf(region)} goes past the last address`, [[...path, "base"]]);
  }
}

function endOf({ baseAddress, sizeBytes }: Region): number {
  return baseAddress + sizeBytes;
}

function rangeOf(region: Region): string {
  return `${hex(region.baseAddress)} to ${hex(endOf(region) - 1)}`;
}

function hex(value: number): string {
  return `0x${value.toString(16)}`;
}
