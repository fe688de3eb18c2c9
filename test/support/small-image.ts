import { writeElf } from "./elf-writer.js";
import { machineCode } from "./encoder.js";

export const IMAGE_START = 0x8000;

/** Exits with status 0, in 1 + 1 + 1 + 3 cycles. */
export const EXIT = [
  "e3a00018 mov r0, #0x18",
  "e3a01802 mov r1, #0x20000",
  "e3811026 orr r1, r1, #0x26",
  "ef123456 swi #0x123456",
];
export const EXIT_CYCLES = 6;

/** An image of ARM functions that follow each other. It starts at the first. */
export function smallImage(functions: Record<string, string[]>, start = IMAGE_START) {
  let end = start;
  const symbols = Object.entries(functions).map(([name, { length }]) => {
    end += 4 * length;
    return { name, address: end - 4 * length, sizeBytes: 4 * length };
  });
  return writeElf({ segments: [{ address: start, bytes: machineCode(...Object.values(functions).flat()) }], symbols });
}
