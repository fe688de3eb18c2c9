import { describe, expect, test } from "vitest";
import { cpuFor, defaultCpuFor } from "../../../iss/cpus.js";
import { parseImage } from "../../../iss/elf/image.js";
import { InputError } from "../../../iss/errors.js";
import { writeElf, type ElfSpec } from "../../support/elf-writer.js";

const code = { address: 0x8000, bytes: [1, 2, 3, 4, 5, 6, 7, 8] };
const elf = (spec: Partial<ElfSpec> = {}) => writeElf({ segments: [code], ...spec });
const good = elf({
  attributes: { 5: "4T", 6: 2 },
  symbols: [
    { name: "$t", address: 0x8000, file: "a.c" },
    { name: "helper", address: 0x8001, sizeBytes: 4, file: "a.c" },
    { name: "loop", address: 0x8004, kind: "label" },
  ],
});
const sectionHeader = (index: number) => new DataView(good.buffer).getUint32(32, true) + 40 * index;

function patched(offset: number, ...bytes: number[]) {
  const copy = good.slice();
  copy.set(bytes, offset);
  return copy;
}

test("the header tells of hard float where the attributes are gone", () => {
  const hard = elf();
  hard[37] = 4;
  expect([elf(), hard].map((file) => parseImage(file).hardFloat)).toEqual([false, true]);
});

describe("segments", () => {
  test("a flash image stores its data after the code, and its bss nowhere", () => {
    const { entry, segments } = parseImage(
      elf({
        entry: 0x08000005,
        segments: [
          { address: 0x08000000, bytes: code.bytes, writable: false },
          { address: 0x20000000, loadAddress: 0x08000008, bytes: [9, 9], memoryBytes: 16, executable: false },
          { address: 0x20000010, loadAddress: 0x08000000, memoryBytes: 64 },
          { address: 0x30000000 },
          { address: 0x08000000, bytes: [1], type: 0x70000001 },
        ],
      }),
    );
    expect(entry).toBe(0x08000005);
    expect(segments.map((segment) => Object.values({ ...segment, bytes: [...segment.bytes] }))).toEqual([
      [0x08000000, 0x08000000, code.bytes, 8, false, true],
      [0x08000008, 0x20000000, [9, 9], 16, true, false],
      [0x20000010, 0x20000010, [], 64, true, true],
    ]);
  });

  test("load addresses that are all zero mean the run addresses", () => {
    const segments = [0x8000, 0x9000].map((address) => ({ ...code, address, loadAddress: 0 }));
    expect(parseImage(elf({ segments })).segments.map((segment) => segment.loadAddress)).toEqual([0x8000, 0x9000]);
  });

  test("a segment may end at 4 GiB", () => {
    const image = parseImage(elf({ entry: 0xfffffff9, segments: [{ ...code, address: 0xfffffff8 }] }));
    expect([image.entry, image.segments[0].loadAddress]).toEqual([0xfffffff9, 0xfffffff8]);
  });

  test("the file may be a view into a larger buffer, and may have no sections", () => {
    const larger = new Uint8Array(good.length + 3);
    larger.set(patched(32, 0, 0, 0, 0), 3);
    expect([...parseImage(larger.subarray(3)).segments[0].bytes]).toEqual(code.bytes);
  });
});

describe("attributes", () => {
  test.each([
    [{ 6: 10, 7: 0x41 }, "the architecture ARMv7-A is not supported"],
    [{ 6: 17, 7: 0x4d }, "the architecture ARMv8-M.mainline is not supported"],
    [{ 6: 200 }, "the architecture ARM architecture number 200 is not supported"],
    [{ 6: 13, 10: 8 }, "the FPU FPv5-D16 is not supported"],
    [{ 6: 4, 10: 2 }, "the FPU VFPv2 is not supported"],
  ])("%j is refused: %s", (attributes, message) => {
    expect(() => defaultCpuFor(parseImage(elf({ attributes })))).toThrow(message);
  });

  test.each([
    [undefined, "arm7tdmi"],
    [{ 6: 0 }, "arm7tdmi"],
    [{ 6: 2 }, "arm7tdmi"],
    [{ 6: 4 }, "arm926"],
    [{ 6: 12, 7: 0x4d }, "cortex-m0"],
    [{ 6: 10, 7: 0x4d }, "cortex-m3"],
    [{ 6: 13, 10: 6 }, "cortex-m4"],
  ])("%j runs on %s", (attributes, name) => {
    expect(defaultCpuFor(parseImage(elf({ attributes }))).name).toBe(name);
  });

  test("any core of the image's profile can be chosen", () => {
    const image = parseImage(elf({ attributes: { 6: 12 } }));
    expect(cpuFor(image, "Cortex-M4").name).toBe("cortex-m4");
    expect(() => cpuFor(image, "arm926")).toThrow("built for ARMv6-M, which arm926 cannot run; try cortex-m0");
  });

  test("the FPU and the calling convention are read past strings and unknown tags", () => {
    const attributes = { 4: "raw", 5: "7E-M", 6: 13, 10: 6, 28: 1, 67: "2.09", 300: 1000, 301: "x" };
    expect(parseImage(elf({ attributes }))).toMatchObject({
      architecture: "ARMv7E-M",
      fpu: "VFPv4-D16",
      hardFloat: true,
    });
    expect(parseImage(good)).toMatchObject({ architecture: "ARMv4T", fpu: undefined, hardFloat: false });
  });
});

describe("bad images", () => {
  const attributesOffset = new DataView(good.buffer).getUint32(sectionHeader(4) + 16, true);
  const bigEndian = patched(5, 2);
  bigEndian.set([0, 2, 0, 40], 16);

  test.each([
    [/is empty/, new Uint8Array()],
    [/not an ELF file/, new TextEncoder().encode("int main() {}")],
    [/object file/, elf({ type: 1 })],
    [/not an executable/, elf({ type: 4 })],
    [/for x86,/, elf({ machine: 3 })],
    [/for x86-64,/, elf({ machine: 62, type: 3 })],
    [/for AArch64,/, elf({ machine: 183 })],
    [/big-endian/, bigEndian],
    [/unknown byte order/, patched(5, 7)],
    [/not 32-bit/, patched(4, 2)],
    [/dynamically linked/, elf({ type: 3 })],
    [/dynamically linked/, elf({ segments: [code, { address: 0x9000, bytes: [0], type: 3 }] })],
    [/program header has the absurd size/, patched(42, 0, 0)],
    [/65535 program headers/, patched(44, 255, 255)],
    [/65535 section headers/, patched(48, 255, 255)],
    [/segment has the absurd size/, patched(52 + 16, 0, 0, 0, 255)],
    [/segment has the absurd size/, patched(52 + 20, 255, 255, 255, 127)],
    [/section has the absurd size/, patched(sectionHeader(2) + 20, 0, 0, 0, 255)],
    [/8 bytes in the file, 4 in memory/, elf({ segments: [{ ...code, memoryBytes: 4 }] })],
    [/0xfffffffc reaches past 4 GiB/, elf({ segments: [{ ...code, address: 0xfffffffc }] })],
    [/0xfffffffc reaches past 4 GiB/, elf({ segments: [{ ...code, loadAddress: 0xfffffffc }] })],
    [/overlap at 0x00008004/, elf({ segments: [code, { ...code, address: 0x8004 }] })],
    [/no segment/, elf({ segments: [] })],
    [/entry point 0x00008008 is outside/, elf({ entry: 0x8008 })],
    [/symbol table is damaged/, patched(sectionHeader(2) + 24, 99)],
    [/attributes section is damaged/, patched(attributesOffset + 1, 0)],
  ])("%s", (message, file) => {
    expect(() => parseImage(file)).toThrow(InputError);
    expect(() => parseImage(file)).toThrow(message);
  });

  test("a file cut anywhere says so", () => {
    for (let length = 1; length < good.length; length++) {
      expect(() => parseImage(good.subarray(0, length))).toThrow(/cut short/);
    }
  });
});
