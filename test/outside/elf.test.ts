import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { demangle } from "../../glue/demangle.js";
import { parseImage } from "../../iss/elf/image.js";

const SOURCES = {
  "a.c": `static __attribute__((noinline)) int helper(int x) { return x + 1; }
    int other(int); int value = 0x11223344; int zeroed[64];
    int _start(void) { return helper(value) + other(zeroed[1]); }`,
  "b.c": `static __attribute__((noinline)) int helper(int x) { return x * 3; }
    int other(int x) { return helper(x); }`,
  "labels.s": `.global _start
    _start: adr r0, thumb_part + 1; bx r0
    .thumb
    thumb_part: nop; b thumb_part
    message: .ascii "text"`,
  "flash.ld": `MEMORY { flash : ORIGIN = 0x08000000, LENGTH = 64K  ram : ORIGIN = 0x20000000, LENGTH = 4K
                        far : ORIGIN = 0x30000000, LENGTH = 4K }
    ENTRY(_start)
    SECTIONS { .text : { *(.text*) } > flash  .data : { *(.data*) } > ram AT > flash  .bss : { *(.bss*) } > far AT > flash }`,
  "shapes.cpp": `namespace { int twice(int x) { return 2 * x; } }
    namespace geo {
      struct Base { virtual int id() const { return 1; } virtual ~Base() {} };
      struct Other { virtual int rank(const char*) { return 2; } };
      struct Shape : Base, Other {
        struct Part {};
        int rank(const char*) override { return 3; }
        bool operator<(const Shape&) const { return true; }
        int operator()(int (*f)(int), Part&) { return f(1); }
      };
      template <class T, unsigned N> T scale(T x) { return x * N; }
    }
    int main() {
      geo::Shape s; geo::Shape::Part p;
      try { throw s(twice, p); } catch (int n) { return (s < s) + geo::scale<int, 4>(n); }
    }`,
};
const BARE = ["-nostdlib", "-O1", "a.c", "b.c"];

let folder: string;
const tool = (name: string, ...args: string[]) =>
  execFileSync(`arm-none-eabi-${name}`, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });
const load = (file = "out") => parseImage(readFileSync(join(folder, file)), demangle);
function build(...args: string[]) {
  tool("gcc", ...args, "-o", "out");
  return load();
}

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "tandem-elf-"));
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(folder, name), `${text}\n`);
});
afterAll(() => rmSync(folder, { recursive: true }));

test("a flash image loads as objcopy lays it out", () => {
  const { entry, segments, symbols } = build(...BARE, "-mthumb", "-T", "flash.ld");
  tool("objcopy", "-O", "binary", "out", "out.bin");
  const flash: number[] = [];
  for (const { loadAddress, bytes } of segments)
    bytes.forEach((byte, n) => (flash[loadAddress - 0x08000000 + n] = byte));
  expect(flash).toEqual([...readFileSync(join(folder, "out.bin"))]);
  expect(segments.at(-1)).toMatchObject({ loadAddress: 0x30000000, memoryBytes: 256 });
  expect(entry).toBe(symbols.findFunctions("a.c:_start")[0].address + 1);
  expect(symbols.findFunctions("helper").map(({ name }) => name)).toEqual(["a.c:helper", "b.c:helper"]);
});

test("labels in hand-written assembly are functions", () => {
  const { symbols } = build("-nostdlib", "labels.s");
  expect(symbols.functions).toMatchObject([
    { name: "_start", thumb: false, sizeBytes: 8 },
    { name: "thumb_part", thumb: true, sizeBytes: 4 },
  ]);
});

test.each([
  ["-mcpu=arm7tdmi", { architecture: "ARMv4T", fpu: undefined, hardFloat: false }],
  ["-mcpu=arm926ej-s", { architecture: "ARMv5TEJ" }],
  ["-mcpu=cortex-m0", { architecture: "ARMv6-M" }],
  ["-mcpu=cortex-m3", { architecture: "ARMv7-M" }],
  ["-mcpu=cortex-m4 -mfloat-abi=hard", { architecture: "ARMv7E-M", fpu: "VFPv4-D16", hardFloat: true }],
  ["-mcpu=cortex-m33", { architecture: "ARMv8-M.mainline" }],
  ["-mcpu=cortex-a9", { architecture: "ARMv7-A" }],
])("%s sets the attributes", (flags, expected) => {
  expect(build(...BARE, ...flags.split(" "))).toMatchObject(expected);
});

test.each([
  [["-c", "a.c"], /object file/],
  [[...BARE, "-mbig-endian"], /big-endian/],
  [[...BARE, "-shared", "-fPIC"], /dynamically linked/],
])("the output of gcc %j is refused", (args, message) => {
  expect(() => build(...args)).toThrow(message);
});

describe("a C++ program with its libraries", () => {
  let listed: { address: number; sizeBytes: number; symbol: string }[];
  beforeAll(() => {
    tool("g++", "-mthumb", "--specs=rdimon.specs", "shapes.cpp", "-o", "cxx");
    const rows = tool("readelf", "-sW", "cxx").matchAll(/: (\w+) +(\w+) FUNC .* (\S+)$/gm);
    listed = [...rows].map(([, value, size, symbol]) => ({
      address: parseInt(value, 16),
      sizeBytes: Number(size),
      symbol,
    }));
    expect(listed.length).toBeGreaterThan(100);
  });

  test("has every function that readelf lists", () => {
    const { symbols } = load("cxx");
    for (const { address, sizeBytes, symbol } of listed) {
      const found = symbols.findFunctions(symbol).find((each) => each.address + Number(each.thumb) === address);
      expect(found?.sizeBytes, symbol).toBeGreaterThanOrEqual(Math.max(sizeBytes, 1));
    }
  });

  test("accepts the names that c++filt prints", () => {
    const { symbols } = load("cxx");
    const printed = tool("c++filt", ...listed.map(({ symbol }) => symbol)).split("\n");
    listed.forEach(({ symbol }, index) => {
      expect(symbols.findFunctions(printed[index]).flatMap(({ aliases }) => aliases)).toContain(symbol);
    });
  });

  test("names each function so that the name picks it alone", () => {
    const { symbols } = load("cxx");
    for (const each of symbols.functions) expect(symbols.findFunctions(each.name)).toEqual([each]);
  });

  test("loads the same bytes when stripped", () => {
    tool("strip", "cxx", "-o", "stripped");
    expect(load("stripped").symbols.functions).toEqual([]);
    expect(load("stripped").segments).toEqual(load("cxx").segments);
  });
});
