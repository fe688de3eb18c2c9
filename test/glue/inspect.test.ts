import fc from "fast-check";
import { expect, test } from "vitest";
import { disassemble, listFunctions } from "../../glue/inspect.js";
import { writeElf } from "../support/elf-writer.js";

const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
const segments = [
  { address: 0x8000, bytes: words(0xe59f0000, 0xe12fff10, 0x800d, 0xfffef7ff, 0xe7fb4800, 0x9000, 0xbbaa4770) },
  { address: 0x9000, memoryBytes: 8, executable: false },
];
const image = writeElf({
  segments,
  symbols: [
    ...Object.entries({ $a: 0x8000, $d: 0x8008, $t: 0x800c, "$d.1": 0x8014, "$t.1": 0x8018, "$d.2": 0x801a }).map(
      ([name, address]) => ({ name, address }),
    ),
    { name: "start", address: 0x8000, sizeBytes: 12 },
    { name: "__reset", address: 0x8000, sizeBytes: 12 },
    { name: "_Z4spini", address: 0x800d, sizeBytes: 16 },
    { name: "table", address: 0x9000, sizeBytes: 8, kind: "data" as const },
  ],
});

async function listing(file: Uint8Array, ...patterns: string[]) {
  return [...(await disassemble(file, patterns))].map(({ label, encoding, text, comment }) =>
    [label, encoding, text, comment].filter(Boolean).join(" | "),
  );
}

test("functions are listed once each, with their other names", () => {
  expect(listFunctions(image)).toEqual([
    { name: "start", aliases: ["__reset"], address: 0x8000, sizeBytes: 12, thumb: false },
    { name: "spin(int)", aliases: [], address: 0x800c, sizeBytes: 16, thumb: true },
  ]);
  expect(listFunctions(image, ["spin", "sp*"]).map(({ name }) => name)).toEqual(["spin(int)"]);
  expect(() => listFunctions(image, ["stark"])).toThrow(/did you mean start/);
});

test("a listing follows the mapping symbols and names what is referred to", async () => {
  const whole = await listing(image);
  expect(whole).toEqual([
    "start | e59f0000 | ldr r0, [pc] | =0x0000800d <spin(int)>",
    "e12fff10 | bx r0",
    "0000800d | .word 0x0000800d | <spin(int)>",
    "spin(int) | f7ff fffe | bl #0x800c | <spin(int)>",
    "4800 | ldr r0, [pc, #0] | =0x00009000 <table>",
    "e7fb | b #0x800c | <spin(int)>",
    "00009000 | .word 0x00009000 | <table>",
    "4770 | bx lr",
    "bbaa | .short 0xbbaa",
  ]);
  expect(await listing(image, "spin")).toEqual(whole.slice(3));
});

test("in a stripped image, the address gives the state and loads give away literals", async () => {
  expect((await listing(writeElf({ segments }), "0x800d")).slice(0, 4)).toEqual([
    "f7ff fffe | bl #0x800c",
    "4800 | ldr r0, [pc, #0] | =0x00009000",
    "e7fb | b #0x800c",
    "00009000 | .word 0x00009000",
  ]);
});

test("every byte is listed exactly once, wherever the mapping symbols fall", async () => {
  const marks = fc.array(fc.record({ name: fc.constantFrom("$a", "$t", "$d"), address: fc.nat(40) }));
  const property = fc.asyncProperty(fc.uint8Array({ minLength: 1, maxLength: 40 }), marks, async (bytes, symbols) => {
    const lines = [...(await disassemble(writeElf({ segments: [{ address: 0, bytes }], symbols })))];
    const parts = lines.flatMap(({ encoding }) => encoding.split(" "));
    expect(parts.flatMap((part) => [...Buffer.from(part, "hex").reverse()])).toEqual([...bytes]);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
