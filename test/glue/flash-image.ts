/** Small Cortex-M images with a vector table, in machine code. */
import { writeElf, type ElfSpec } from "../support/elf-writer.js";
import { machineCode } from "../support/encoder.js";

export const FLASH = 0x08000000;
export const RAM = 0x20000000;
export const CODE_START = FLASH + 0x40;
const STACK_TOP = RAM + 0x4000;
const VECTORS: Record<string, number | undefined> = { main: 1, on_svc: 11, on_tick: 15 };

export const CORTEX_M3 = { 6: 10, 7: 77 };
export const CORTEX_M4F = { 6: 13, 7: 77, 10: 6, 28: 1 };

export const EXIT_WITH_R0 = [
  "b401 push {r0}",
  "2002 movs r0, #2",
  "0400 lsls r0, r0, #16",
  "3026 adds r0, #0x26",
  "b401 push {r0}",
  "4669 mov r1, sp",
  "2020 movs r0, #0x20",
  "beab bkpt 0xab",
];

/** A line may start with two halfwords. */
export const thumbCode = (lines: string[]) =>
  machineCode(...lines.flatMap((line) => /^[\da-f]+(?: [\da-f]{4}\b)?/.exec(line)![0].split(" ")));

/** The functions follow each other from `start`. Those that are named `arm_...` are not Thumb code. */
export function layOutFunctions(functions: Record<string, string[]>, start: number) {
  let end = start;
  const symbols = Object.entries(functions).map(([name, lines]) => {
    const sizeBytes = thumbCode(lines).length;
    return { name, address: (end += sizeBytes) - sizeBytes + Number(!name.startsWith("arm_")), sizeBytes };
  });
  return { symbols, bytes: thumbCode(Object.values(functions).flat()) };
}

/** In flash, after a vector table that names `main`, `on_svc` and `on_tick`. */
export function flashSpec(functions: Record<string, string[]>, attributes: ElfSpec["attributes"] = CORTEX_M3): ElfSpec {
  const { symbols, bytes } = layOutFunctions(functions, CODE_START);
  const vectors = new Uint32Array((CODE_START - FLASH) / 4);
  for (const { name, address } of symbols) vectors[VECTORS[name] ?? 0] = address;
  vectors[0] = STACK_TOP;
  const segments = [
    { address: FLASH, bytes: Buffer.concat([Buffer.from(vectors.buffer), bytes]), writable: false },
    { address: RAM, memoryBytes: 4, executable: false },
  ];
  return {
    entry: vectors[1],
    segments,
    attributes,
    symbols: [...symbols, { name: "counter", address: RAM, sizeBytes: 4, kind: "data" }],
  };
}

export const flashImage = (...parts: Parameters<typeof flashSpec>) => writeElf(flashSpec(...parts));
