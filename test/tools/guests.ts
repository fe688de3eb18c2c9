/** Tiny guests in machine code. */
import { writeElf } from "../support/elf-writer.js";
import { words } from "./tandem.js";

const SEMIHOSTING_CALL = 0xef123456;

function imageOf(code: number[]) {
  const segments = [{ address: 0x8000, bytes: words(...code), memoryBytes: 0x2000 }];
  return writeElf({ segments, symbols: [{ name: "main", address: 0x8000, sizeBytes: 4 * code.length }] });
}

/** Copies stdin to a handle, byte by byte, and exits with `status`. */
export function echoImage(status: number, handle = 1) {
  return imageOf([
    ...[0xe3a00006, 0xe28f1024, SEMIHOSTING_CALL], // SYS_READ with the first block
    ...[0xe3500000, 0x1a000003], // cmp r0, #0; bne to the exit
    ...[0xe3a00005, 0xe28f101c, SEMIHOSTING_CALL, 0xeafffff6], // SYS_WRITE with the second, and again
    ...[0xe3a00020, 0xe28f1018, SEMIHOSTING_CALL], // SYS_EXIT_EXTENDED with the third
    ...[0, 0x9000, 1],
    ...[handle, 0x9000, 1],
    ...[0x20026, status],
  ]);
}

/** Calls SYS_WRITEC for ever. */
export const floodImage = imageOf([0xe3a00003, 0xe1a0100f, SEMIHOSTING_CALL, 0xeafffffb]);

/** `main` calls `tidy`, which removes the file `old`, and exits. */
export const removerImage = writeElf({
  segments: [
    {
      address: 0x8000,
      bytes: words(
        ...[0xeb000003, 0xe3a00018, 0xe59f1000, SEMIHOSTING_CALL, 0x20026], // bl tidy; SYS_EXIT
        ...[0xe3a0000e, 0xe28f1004, SEMIHOSTING_CALL, 0xe12fff1e], // SYS_REMOVE; bx lr
        ...[0x802c, 3, 0x646c6f],
      ),
      memoryBytes: 0x2000,
    },
  ],
  symbols: [
    { name: "main", address: 0x8000, sizeBytes: 20 },
    { name: "tidy", address: 0x8014, sizeBytes: 16 },
  ],
});
