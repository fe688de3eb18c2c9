import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { demangle } from "../../../glue/demangle.js";
import { parseImage } from "../../../iss/elf/image.js";
import { splitPatterns } from "../../../iss/elf/symbols.js";
import { writeElf, type SymbolSpec } from "../../support/elf-writer.js";

const segments = [
  { address: 0x8000, bytes: new Uint8Array(0x200) },
  { address: 0x9000, memoryBytes: 0x100, executable: false },
];
const table = (symbols?: SymbolSpec[], demangler = demangle) =>
  parseImage(writeElf({ segments, symbols }), demangler).symbols;
const inTurn = (...symbols: (string | Partial<SymbolSpec>)[]) =>
  symbols.map((symbol, index) => ({
    name: "",
    address: 0x8000 + 16 * index,
    sizeBytes: 16,
    ...(typeof symbol === "string" ? { name: symbol } : symbol),
  }));
const names = (functions: readonly { name: string }[]) => functions.map(({ name }) => name);

describe("functions", () => {
  test("aliases merge under the name that a programmer would use", () => {
    const symbols = table([
      { name: "__aeabi_memcpy", address: 0x8001 },
      { name: "irq", address: 0x8001, sizeBytes: 8, binding: "weak" },
      { name: "memcpy", address: 0x8001, sizeBytes: 8 },
      { name: "next", address: 0x8008, sizeBytes: 4 },
    ]);
    expect(symbols.functions[0]).toEqual({
      name: "memcpy",
      aliases: ["memcpy", "irq", "__aeabi_memcpy"],
      address: 0x8000,
      thumb: true,
      sizeBytes: 8,
    });
    expect(symbols.findFunctions("__aeabi_memcpy")).toEqual([symbols.functions[0]]);
  });

  test("an alias without a size takes that of its twin, not the distance to the next symbol", () => {
    const symbols = table([
      { name: "__aeabi_uidiv", address: 0x8000 },
      { name: "__udivsi3", address: 0x8000, sizeBytes: 8 },
    ]);
    expect(symbols.functions[0].sizeBytes).toBe(8);
  });

  test("labels in code count, unless a sized function covers them", () => {
    const label = (name: string, address: number) => ({ name, address, kind: "label" as const });
    const symbols = table([
      ...Object.entries({ $a: 0x8000, "$t.1": 0x8020, $d: 0x8030, $t: 0x8040 }).map(([name, address]) => ({
        name,
        address,
      })),
      { name: "sized", address: 0x8000, sizeBytes: 16 },
      label("inside", 0x8008),
      label("start", 0x8010),
      label(".L1", 0x8014),
      label("thumb_part", 0x8020),
      label("message", 0x8030),
      label("last", 0x8040),
      label("buffer", 0x9000),
    ]);
    expect(symbols.functions.map(({ name, thumb, sizeBytes }) => [name, thumb, sizeBytes])).toEqual([
      ["sized", false, 16],
      ["start", false, 16],
      ["thumb_part", true, 16],
      ["last", true, 0x1c0],
    ]);
    const contents = [0x7fff, 0x801f, 0x8020, 0x8034, 0x81ff, 0x8200].map((address) => symbols.contentAt(address));
    expect(contents).toEqual([undefined, "arm", "thumb", "data", "thumb", undefined]);
    expect(symbols.describe(0x8034)).toBe("message+0x4");
  });

  test("functionAt gives the containing function that starts last", () => {
    const spans = fc.uniqueArray(fc.tuple(fc.nat(30), fc.integer({ min: 1, max: 20 })), {
      selector: ([start]) => start,
    });
    const property = fc.property(spans, fc.nat(220), (list, offset) => {
      const specs = list.map(([start, size]) => ({
        name: `f${start}`,
        address: 0x8000 + 4 * start,
        sizeBytes: 4 * size,
      }));
      const address = 0x8000 + offset;
      const containing = specs.filter((spec) => address >= spec.address && address < spec.address + spec.sizeBytes);
      expect(table(specs).functionAt(address)?.name).toBe(containing.sort((a, b) => b.address - a.address)[0]?.name);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test("statics that share a name are qualified, and each name picks its own function", () => {
    const symbols = table([
      ...inTurn(...["src/a.c", "b.c", "b.c"].map((file) => ({ name: "helper", file })), "helper", "main"),
      { name: "$a", address: 0x8030, file: "main.c" },
    ]);
    expect(names(symbols.functions)).toEqual([
      "a.c:helper",
      "b.c:helper@0x00008010",
      "b.c:helper@0x00008020",
      "main.c:helper",
      "main",
    ]);
    for (const each of symbols.functions) expect(symbols.findFunctions(each.name)).toEqual([each]);
    expect(symbols.findFunctions("helper")).toHaveLength(4);
    expect(symbols.findFunctions("lib/b.c:helper")).toHaveLength(2);
    expect(names(symbols.findFunctions("main.c:*"))).toEqual(["main.c:helper", "main"]);
  });

  test("control characters never leave the table", () => {
    const symbols = table(inTurn("a\x1b[2J\n\u202e"));
    expect(symbols.describe(0x8000)).toBe("a\\x1b[2J\\x0a\\u{202e}");
    expect(() => symbols.findFunctions("b\x07")).toThrow('"b\\x07"');
  });
});

describe("patterns", () => {
  // prettier-ignore
  const symbols = table(inTurn(
    "dct", "huff_put", "huff_end", "quantize.constprop.0", "_Z3putPc", "_Z3putPKc", "_Z3putii", "_ZN3Vec3getEv",
    "_ZNK3Vec3getEv", "_ZNK3Vec4sizeEv", "_ZN3VecmlERKS_", "_ZN3VecltERKS_", "_ZN3VecclEi", "_Z3maxIiET_S0_S0_",
    "_ZN12_GLOBAL__N_14hideEv", "_Z4nameB5cxx11v", "_Z4sortv.part.0", { name: "table", kind: "data" },
  ));

  test.each([
    ["huff*", ["huff_put", "huff_end"]],
    ["d?t", ["dct"]],
    ["*put", ["huff_put", "put(char*)", "put(char const*)", "put(int, int)"]],
    ["put", ["put(char*)", "put(char const*)", "put(int, int)"]],
    ["put(*)", ["put(char*)", "put(char const*)", "put(int, int)"]],
    ["put( char * )", ["put(char*)"]],
    ["put(int*)", []],
    ["put(int,int)", ["put(int, int)"]],
    ["_Z3putii", ["put(int, int)"]],
    ["*ii", []],
    ["Vec::get", ["Vec::get()", "Vec::get() const"]],
    ["Vec::get(void)", ["Vec::get()"]],
    ["Vec::size()", ["Vec::size() const"]],
    ["Vec::operator*", ["Vec::operator*(Vec const&)"]],
    ["Vec::operator*(int)", []],
    ["Vec::operator<", ["Vec::operator<(Vec const&)"]],
    ["Vec::operator()", ["Vec::operator()(int)"]],
    ["max", ["max<int>(int, int)"]],
    ["int max<int>(int, int)", ["max<int>(int, int)"]],
    ["hide", ["(anonymous namespace)::hide()"]],
    ["name[abi:cxx11]()", ["name()"]],
    ["sort", []],
    ["sort*", ["sort() [clone .part.0]"]],
    ["0x8010", ["huff_put"]],
    ["0x8015", ["huff_put"]],
    ["", []],
    ["*a".repeat(40), []],
  ])("%s", (pattern, expected) => {
    expect(names(symbols.matchFunctions(pattern))).toEqual(expected);
  });

  test.each([
    ["dtc2", /^no function matches "dtc2" \(it may have been inlined, or dropped as unused\)$/],
    ["huff_putt", /inlined.*did you mean huff_put/],
    ["quantize", /did you mean quantize.constprop.0\?/],
    ["size", /did you mean Vec::size\(\) const\?/],
    ["other.c:dct", /did you mean dct\?/],
    ["table", /it is a variable/],
    ["0x7000", /0x7000 is outside every segment/],
    ["0x100008000", /outside every segment/],
  ])("%s is explained", (pattern, message) => {
    expect(() => symbols.findFunctions(pattern)).toThrow(message);
  });

  test("a stripped image is picked by address", () => {
    const stripped = table();
    expect(stripped.findFunctions("0x8125")).toEqual([
      { name: "0x00008125", aliases: [], address: 0x8124, thumb: true, sizeBytes: 0xdc },
    ]);
    expect(stripped.findFunctions("0x8124")[0].thumb).toBe(false);
    expect(stripped.findFunctions("0x00008124")[0]).toBe(stripped.findFunctions("0x8124")[0]);
    expect(() => stripped.findFunctions("main")).toThrow(/stripped, so pick functions by address/);
  });

  test.each([
    ["a, b,,c*,", ["a", "b", "c*"]],
    ["f(int, int),map<a, b<c,d>>::at,g", ["f(int, int)", "map<a, b<c,d>>::at", "g"]],
    ["A::operator<,A::operator>>(a,b),A::operator->,f", ["A::operator<", "A::operator>>(a,b)", "A::operator->", "f"]],
    ["A::operator,(int),f", ["A::operator,(int)", "f"]],
  ])("the list %s is split", (text, expected) => {
    expect(splitPatterns(text)).toEqual(expected);
  });
});

describe("other symbols", () => {
  const specs: SymbolSpec[] = [
    ...inTurn("main", "_Z3putii"),
    { name: "_ZN2ns5countE", address: 0x9000, sizeBytes: 4, kind: "data" },
    { name: "__bss_start", address: 0x9000, kind: "label" },
    { name: "table", address: 0x9011, sizeBytes: 8, kind: "data", file: "a.c" },
    { name: "__stack", address: 0x80000, kind: "label" },
  ];

  test("are found by any spelling", () => {
    const symbols = table(specs);
    expect(symbols.findSymbols("a.c:table")).toEqual([
      { name: "table", address: 0x9011, sizeBytes: 8, kind: "data", thumb: false, file: "a.c", local: true },
    ]);
    expect(symbols.findSymbols("b.c:table")).toEqual([]);
    expect(symbols.findSymbols("ns::count")).toMatchObject([{ name: "ns::count", address: 0x9000, local: false }]);
    expect(symbols.findSymbols("__stack")).toMatchObject([{ address: 0x80000, kind: "label" }]);
  });

  test("describe addresses", () => {
    const described = [0x8000, 0x801c, 0x9002, 0x9004, 0x9015, 0x80004].map((address) =>
      table(specs).describe(address),
    );
    expect(described).toEqual(["main", "put(int, int)+0xc", "ns::count+0x2", "0x00009004", "table+0x4", "0x00080004"]);
  });

  test("C names need no demangler", () => {
    const demangler = vi.fn(demangle);
    const symbols = table(specs, demangler);
    expect([symbols.findFunctions("main")[0].name, symbols.functionAt(0x8010)?.address]).toEqual(["main", 0x8010]);
    expect(symbols.findSymbols("__stack")).toHaveLength(1);
    expect(demangler).not.toHaveBeenCalled();
  });
});

test.each([
  ["_ZTV5Check", "vtable for Check"],
  ["_ZThn8_N1A1fEv", "non-virtual thunk to A::f()"],
  ["_ZN12_GLOBAL__N_14poolE", "(anonymous namespace)::pool"],
  ["_ZN1AILj15EE1fEv", "A<15u>::f()"],
  ["_ZNK1n1B1fEPKNS_1AEPKvRNS1_1RE", "n::B::f(n::A const*, void const*, n::A::R&) const"],
  ["_Znonsense", "_Znonsense"],
])("%s is demangled as binutils do", (symbol, expected) => {
  expect(demangle(symbol)).toBe(expected);
});
