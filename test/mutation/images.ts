/** ELF files with damaged headers, symbols, names and attributes. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readImage } from "../../glue/image-file.js";
import { load } from "../../glue/index.js";
import { disassemble, listFamilies, listFunctions } from "../../glue/inspect.js";
import type { Image } from "../../iss/elf/image.js";
import { InputError } from "../../iss/errors.js";
import { type SymbolSpec, writeElf } from "../support/elf-writer.js";
import type { Random } from "../support/random.js";
import { damage, ONE_LINE, repeated, type Target, verdictOf } from "./target.js";

const COMPILED = ["hello.arm", "hello.m0", "calls.thumb", "abi.m4f", "jpeg.v5te"];
const CPP_NAMES = [
  "_ZN5Shape4areaEv",
  "_ZNK5Shape4areaEv",
  "_Z3putPKci.constprop.0",
  "_ZN12_GLOBAL__N_14stepILj3EEEvRN5Outer5InnerE",
  "_ZNSt6vectorIiSaIiEE17_M_realloc_insertIJRKiEEEvN9__gnu_cxx17__normal_iteratorIPiS1_EEDpOT_",
  "_ZlsR3OutRKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE",
  "_ZThn8_N1DclEi",
  "_ZZ4mainENKUliE_clEi",
];
const NAME_BYTES = Buffer.from("\0\x1b\n :@,.*?()<>[]$\\/_ZSINE0123x\x9b\xff", "latin1");
const SECTION = { symbols: 2, strings: 3, attributes: 0x70000003 };

function withSymbols(symbols: SymbolSpec[], sizeBytes = 64) {
  const segments = [{ address: 0x8000, bytes: new Uint8Array(sizeBytes) }];
  return Buffer.from(writeElf({ segments, symbols, attributes: { 5: "4T", 6: 2, 10: 0, 67: "2.09", 300: 1000 } }));
}

function sectionOf(file: Buffer, type: number) {
  const headers = repeated(file.readUInt16LE(48), (index) => file.readUInt32LE(32) + 40 * index);
  const header = headers.find((at) => file.readUInt32LE(at + 4) === type)!;
  return file.subarray(file.readUInt32LE(header + 16)).subarray(0, file.readUInt32LE(header + 20));
}

function mutated(random: Random, original: Buffer) {
  const file = Buffer.from(original);
  const [symbols, strings, attributes] = Object.values(SECTION).map((type) => sectionOf(file, type));
  const headers = [file.subarray(0, 52), file.subarray(52, 52 + 32 * file[44]), file.subarray(file.readUInt32LE(32))];
  for (let count = 1 + random.below(8); count > 0; count--) {
    const part = random.pick([random.pick(headers), random.pick([attributes, symbols]), symbols, strings]);
    const [at, wordAt] = [random.below(part.length), 4 * random.below(part.length >> 2)];
    const twinAt = (wordAt + 16 * random.below(part.length >> 4)) % (part.length & ~3);
    if (part === strings) part[at] = random.pick([...NAME_BYTES]);
    else if (random.chance(0.4)) part[at] = random.pick([random.value(), part[at] + 1, part[at] ^ 0x80]);
    else part.writeUInt32LE(random.pick([random.value(), part.readUInt32LE(twinAt), file.length]), wordAt);
  }
  return random.chance(0.05) ? damage(random, file) : file;
}

/** Set against the program headers, as read here. */
function checkSegments(file: Buffer, { segments, entry }: Image) {
  const expected = repeated(file.readUInt16LE(44), (index) =>
    repeated(6, (field) => file.readUInt32LE(file.readUInt32LE(28) + 32 * index + 4 * field)),
  ).filter(([type, , , , , memoryBytes]) => type === 1 && memoryBytes > 0);
  assert.deepEqual([entry, segments.length], [file.readUInt32LE(24), expected.length]);
  expected.forEach(([, offset, runAddress, , fileBytes, memoryBytes], index) => {
    const segment = segments[index];
    assert.deepEqual(
      [segment.runAddress, segment.memoryBytes, segment.bytes.length],
      [runAddress, memoryBytes, fileBytes],
    );
    assert(file.subarray(offset, offset + fileBytes).equals(segment.bytes));
    assert(segment.loadAddress + fileBytes <= 2 ** 32);
  });
}

function checkSymbols({ symbols }: Image, samples = symbols.functions) {
  const names = symbols.functions.map(({ name }) => name);
  assert.deepEqual(names, [...new Set(names)]);
  for (const name of names) assert.match(name, ONE_LINE);
  for (const symbol of samples) {
    assert(symbols.matchFunctions(symbol.name).includes(symbol), `"${symbol.name}" does not pick its function`);
    assert(symbol.sizeBytes >= 0 && symbol.address % 2 === 0, `${symbol.name} has an impossible place`);
    if (symbol.sizeBytes > 0) assert.equal(symbols.functionAt(symbol.address), symbol);
    assert.match(symbols.describe(symbol.address + symbol.sizeBytes), ONE_LINE);
  }
  assert.throws(() => symbols.findFunctions("no_such_function"), InputError);
}

async function useAsCommandsDo(file: Buffer, random: Random) {
  listFamilies(file, ["*"]);
  let lineCount = 0;
  for (const line of await disassemble(file, random.pick([[], ["*"]]))) if (line && ++lineCount === 200) break;
  const ignore = () => {};
  const profile = random.chance(0.5);
  // Damaged code may call anything, so its files are kept in this process's own folder.
  const platform = random.pick([undefined, undefined, "realview-eb", "mps2-an385"]);
  const simulator = await load(file, { root: ".", platform, stdout: ignore, stderr: ignore, profile });
  if (!profile) await simulator.pick({ native: random.pick(["auto", ["main"]] as const) });
  const { cycles } = await simulator.run({ maxCycles: 5000 });
  if (!profile) return;
  assert.equal(
    simulator.profile().functions.reduce((sum, { selfCycles }) => sum + selfCycles, 0),
    cycles,
  );
}

function listed(file: Buffer) {
  return verdictOf(() => {
    const { image } = readImage(file);
    checkSymbols(image, image.symbols.functions.slice(-2));
    assert.equal(listFunctions(file).length, image.symbols.functions.length);
  });
}

const many = (count: number, rest: (index: number) => Partial<SymbolSpec>) =>
  repeated(count, (index) => ({ name: `f${index}`, address: 0x8000 + 4 * index, sizeBytes: 4, ...rest(index) }));

/** Each level names the one before it twice, so the demangled name doubles. */
function doublingName(levels: number, name = "f") {
  const level = (index: number) => `S_IS${index.toString(36).toUpperCase()}_S${index.toString(36).toUpperCase()}_E`;
  return `_Z${name.length}${name}1AIiiE${repeated(levels, level).join("")}`;
}

const extremes: Target["extremes"] = {
  manyFunctionsOfOneName: () =>
    listed(
      withSymbols(
        many(60_000, () => ({ name: "f", file: "a.c" })),
        240_000,
      ),
    ),
  manyLabelsInOneFunction() {
    const symbols = many(200_000, (index) => (index % 2 ? { kind: "label", sizeBytes: 0 } : { kind: "data" }));
    return listed(withSymbols([{ name: "all", address: 0x8000, sizeBytes: 800_000 }, ...symbols], 800_000));
  },
  manySymbolsInOneLongName() {
    const file = withSymbols([{ name: "\x01".repeat(8000), address: 0x8000 }, ...many(100_000, () => ({}))], 400_000);
    const table = sectionOf(file, SECTION.symbols);
    for (let at = 16; at < table.length; at += 16) table.writeUInt32LE(1 + (at % 4001), at);
    return listed(file);
  },
  manySegments() {
    const segments = repeated(30_000, (index) => ({ address: 0x8000 + 4 * index, bytes: [0, 0, 0, 0] }));
    return listed(Buffer.from(writeElf({ segments })));
  },
  segmentInSystemSpace() {
    const file = readFileSync("firmware/images/hello.m0.elf");
    file.writeUInt32LE(0xf0000000, 52 + 12);
    return verdictOf(() => load(file));
  },
  namesThatDouble() {
    const names = [...repeated(16, (index) => doublingName(12 + 3 * index, `f${index}`)), doublingName(1)];
    const functions = listFunctions(
      withSymbols(
        many(17, (index) => ({ name: names[index] })),
        68,
      ),
    );
    assert.deepEqual(
      functions.slice(0, -1).map(({ name }) => name),
      names.slice(0, -1),
    );
    return functions.at(-1)!.name;
  },
  namesLikePatterns: () =>
    listFunctions(withSymbols(many(3, (index) => ({ name: ["a:b", "0x10", "c@0x8000"][index] }))))
      .map(({ name }) => name)
      .join(" "),
  deeplyNestedNames() {
    const names = ["P", "1AI", "PF", "N1A"].map((level) => `_Z1f${level.repeat(4000 / level.length - 4)}i`);
    return listed(withSymbols(many(4, (index) => ({ name: names[index] }))));
  },
};

export function prepare(): Target {
  const compiled = COMPILED.map((name) => readFileSync(`firmware/images/${name}.elf`));
  const written = withSymbols([
    { name: "$t", address: 0x8000, file: "a.c" },
    { name: "helper", address: 0x8001, sizeBytes: 4, file: "a.c" },
    { name: "helper", address: 0x8005, file: "dir/b.c" },
    { name: "loop", address: 0x8008, kind: "label" },
    { name: "main", address: 0x800c },
    ...CPP_NAMES.map((name, index) => ({ name, address: 0x8010 + 4 * index })),
  ]);
  return {
    extremes,
    mutate(random) {
      const original = random.pick([written, random.pick(compiled)]);
      const file = mutated(random, original);
      return verdictOf(async () => {
        const { image } = readImage(file);
        checkSegments(file, image);
        checkSymbols(image);
        const hasMoved = !file.subarray(0, 52 + 32 * file[44]).equals(original.subarray(0, 52 + 32 * file[44]));
        if (hasMoved || random.chance(0.05)) await useAsCommandsDo(file, random);
      });
    },
  };
}
