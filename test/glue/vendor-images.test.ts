/** Cortex-M images as vendors' linker scripts lay them out. */
import { expect, test } from "vitest";
import { disassemble, listFunctions } from "../../glue/inspect.js";
import { writeElf, type ElfSpec } from "../support/elf-writer.js";
import { runOnce } from "../support/library.js";
import { CODE_START, flashSpec, EXIT_WITH_R0, FLASH, RAM, thumbCode } from "./flash-image.js";

const inFlash = flashSpec({
  main: [
    "f04f 6000 mov.w r0, #0x08000000",
    "f8d0 1400 ldr.w r1, [r0, #0x400]",
    "f8d0 2404 ldr.w r2, [r0, #0x404]",
    "f04f 5300 mov.w r3, #0x20000000",
    "e9c3 1202 strd r1, r2, [r3, #8]",
    "3309 adds r3, #9",
    "f20f 0118 adr.w r1, add_one",
    "3101 adds r1, #1",
    "2004 movs r0, #4",
    "4798 blx r3",
  ],
  exit: EXIT_WITH_R0,
  add_one: ["3001 adds r0, #1", "4770 bx lr"],
});
const IN_RAM = ["b510 push {r4, lr}", "4788 blx r1", "3002 adds r0, #2", "bd10 pop {r4, pc}"];
const spec: ElfSpec = {
  ...inFlash,
  segments: [...inFlash.segments, { address: RAM + 8, loadAddress: FLASH + 0x400, bytes: thumbCode(IN_RAM) }],
  symbols: [...inFlash.symbols!, { name: "in_ram", address: RAM + 9, sizeBytes: 8 }],
};
const addOne = spec.symbols!.find(({ name }) => name === "add_one")!.address - 1;

test.each<[string, Partial<ElfSpec>]>([
  ["an even entry point", { entry: CODE_START }],
  ["an entry point of zero", { entry: 0 }],
  ["an entry point outside every segment", { entry: 0x8000 }],
  ["a NOLOAD section at 0", { entry: 0, segments: [{ address: 0, memoryBytes: 0x400 }, ...spec.segments] }],
  ["even function symbols", { symbols: spec.symbols!.map((each) => ({ ...each, address: each.address & ~1 })) }],
  ["no symbols", { symbols: undefined }],
  ["neither symbols nor attributes nor an entry point", { symbols: undefined, attributes: undefined, entry: 0 }],
])("an image with %s runs, and its functions in flash and in RAM are Thumb code", async (_, change) => {
  const image = writeElf({ ...spec, ...change });
  const native = [addOne, RAM + 8].map((address) => `0x${address.toString(16)}`);
  expect(listFunctions(image, native)).toMatchObject([{ thumb: true }, { thumb: true }]);
  expect(await runOnce(image, { native })).toMatchObject({ exitCode: 7, functions: [{ calls: 1 }, { calls: 1 }] });
});

test("without a vector table, the entry point must be good", () => {
  const image = writeElf({ ...spec, entry: 0, segments: spec.segments.slice(1) });
  expect(() => listFunctions(image)).toThrow("entry point 0x00000000 is outside every segment");
});

test("a call chain goes through code in RAM", async () => {
  const [flash, ...others] = spec.segments;
  const bytes = Buffer.from(flash.bytes!);
  bytes.set(thumbCode(["de00 udf"]), addOne - FLASH);
  const { fault } = await runOnce(writeElf({ ...spec, segments: [{ ...flash, bytes }, ...others] }));
  expect(fault!.callChain).toEqual(["add_one", "in_ram+0x2", "main+0x1e"]);
});

test("a stripped image is listed with its vectors, tables and IT blocks", async () => {
  const stripped = flashSpec({
    main: [
      "b118 cbz r0, ahead",
      "e8df f000 tbb [pc, r0]",
      "0403 .byte 3, 4",
      "0005 .byte 5, 0",
      "2000 movs r0, #0",
      "bfcc ite gt",
      "3001 addgt r0, #1",
      "3801 suble r0, #1",
    ],
  });
  const lines = [...(await disassemble(writeElf({ ...stripped, symbols: undefined, entry: 0 })))];
  expect(lines.slice(0, 16).map(({ text }) => text.split(" ")[0])).toEqual(new Array(16).fill(".word"));
  expect(lines.slice(16).map(({ text, comment }) => [text, comment ?? []].flat().join(" @ "))).toEqual([
    "cbz r0, #0x800004a",
    "tbb [pc, r0]",
    ".byte 0x03 @ 0x0800004c",
    ".byte 0x04 @ 0x0800004e",
    ".byte 0x05 @ 0x08000050",
    ".byte 0x00",
    "movs r0, #0",
    "ite gt",
    "addgt r0, #1",
    "suble r0, #1",
  ]);
});
