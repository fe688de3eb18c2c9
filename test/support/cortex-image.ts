import { writeElf } from "./elf-writer.js";
import { machineCode } from "./encoder.js";

/** Exits with status 0. */
export const THUMB_EXIT = [
  "2018 movs r0, #24",
  "2102 movs r1, #2",
  "0409 lsls r1, r1, #16",
  "3126 adds r1, #38",
  "beab bkpt 0xab",
];

/** An ARMv7-M image of functions that follow each other. It has no vector table, and starts at the first. */
export function cortexImage(functions: Record<string, string[]>) {
  const start = 0x8000;
  let end = start;
  const symbols = Object.entries(functions).map(([name, { length }]) => {
    end += 2 * length;
    return { name, address: end - 2 * length + 1, sizeBytes: 2 * length };
  });
  const segments = [{ address: start, bytes: machineCode(...Object.values(functions).flat()) }];
  return writeElf({ entry: start + 1, segments, symbols, attributes: { 6: 10, 7: "M".charCodeAt(0) } });
}
