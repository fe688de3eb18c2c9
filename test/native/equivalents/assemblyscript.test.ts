import fc from "fast-check";
import { mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { GuestFault } from "../../../iss/errors.js";
import { buildEquivalents } from "../../../native/equivalents/build.js";
import { newMemory, pathOf, PLACE, placeAt, refusalOf, write } from "./support.js";

const build = (source, place = PLACE) => buildEquivalents(write("main.ts", source), place);

test("exports and imports have their types, and an address is an offset", async () => {
  const equivalents = await build(`
    @external("target", "table") declare const table: usize;
    @external("target", "scale") declare function scale(a: f32, b: i64): f64;
    @external("target", "unused") declare function unused(): void;
    export const notAFunction = 1;
    export function lookup(n: i32, a: f32): f64 { return scale(a, load<i64>(table + 8 * n)); }
    export function clear(at: usize): void { store<u8>(at, 0); }`);
  expect(equivalents.engine).toBe("assemblyscript");
  expect(Object.fromEntries(equivalents.functions)).toStrictEqual({
    lookup: { params: ["i32", "f32"], result: "f64" },
    clear: { params: ["i32"] },
  });
  expect(equivalents.imports).toEqual([
    { name: "table", kind: "global" },
    { name: "scale", kind: "function", signature: { params: ["f32", "i64"], result: "f64" } },
  ]);
  const memory = newMemory();
  new DataView(memory.buffer).setBigInt64(0xf0000008, -6n, true);
  const { lookup } = equivalents.instantiate(memory, { table: 0xf0000000, scale: (a, b) => a * Number(b) });
  expect(lookup(1, 0.5)).toBe(-3);
});

test("narrow integers are extended in every direction", async () => {
  const extend = { i8: (x) => (x << 24) >> 24, u8: (x) => x & 255, i16: (x) => (x << 16) >> 16, u16: (x) => x & 65535 };
  const types = Object.keys(extend);
  write("sums.ts", types.map((t) => `export function add_${t}(a: ${t}, b: ${t}): ${t} { return a + b; }`).join("\n"));
  const crossings = types.map(
    (t) => `@external("target", "echo_${t}") declare function echo_${t}(x: ${t}): ${t};
      export function through_${t}(x: i32): i32 { return echo_${t}(${t}(x) + ${t}(1)); }`,
  );
  const equivalents = await build(`export * from "./sums"; ${crossings.join("\n")}
    export function truth(x: i32): bool { return bool(x); }`);
  let received;
  const echo = (x) => (received = x) ^ 0x5a5a0000;
  const exports = equivalents.instantiate(newMemory(), Object.fromEntries(types.map((t) => [`echo_${t}`, echo])));
  fc.assert(
    fc.property(fc.constantFrom(...types), fc.integer(), fc.integer(), (type, a, b) => {
      expect(exports[`add_${type}`](a, b)).toBe(extend[type](a + b));
      expect([exports[`through_${type}`](a), received]).toEqual([extend[type](a + 1), extend[type](a + 1)]);
    }),
    { seed: 1 },
  );
  expect([0, 1, 256].map((x) => exports.truth(x))).toEqual([0, 1, 1]);
});

describe.each([0x76000000, 0x7fff0000, 0xa0000000, 0xff000000])("a module at %d", (baseAddress) => {
  test("collects garbage, fails cleanly when full, and stays in its place", async () => {
    const place = placeAt(baseAddress);
    const equivalents = await build(
      `class Link { constructor(public next: Link | null) {} }
      const kept = new Array<Uint8Array>();
      export function churn(rounds: i32): i32 {
        const names = new Map<string, i32>();
        for (let n = 0; n < rounds; n++) names.set("key " + (n % 100).toString(), new Array<i32>(1000).fill(n)[999]);
        return names.get("key 7");
      }
      export function keep(bytes: i32): void { kept.push(new Uint8Array(bytes).fill(1)); }
      export function recurse(next: usize): usize {
        const a = new Link(null), b = new Link(a), c = new Link(b), d = new Link(c), e = new Link(d);
        return recurse(changetype<usize>(e)) + i32(a.next == b.next) + i32(c.next == d.next);
      }`,
      place,
    );
    const memory = newMemory();
    const fences = [0, place.baseAddress - 2 ** 20, place.limitAddress % 2 ** 32, 2 ** 32 - 2 ** 16]
      .filter((address) => address < place.baseAddress || address >= place.limitAddress)
      .map((address) => new Uint8Array(memory.buffer, address, Math.min(2 ** 20, 2 ** 32 - address)).fill(0xa5));
    const { churn, keep } = equivalents.instantiate(memory, {});
    for (let mib = 0; mib < 13; mib++) keep(2 ** 20);
    expect(churn(20_000)).toBe(19_907);
    expect(() => keep(3 * 2 ** 20)).toThrow(/^an equivalent of .*main\.ts aborted: its heap is full$/);
    expect(() => keep(2 ** 29)).toThrow("its heap is full");
    expect(() => equivalents.instantiate(memory, {}).recurse(0)).toThrow(/main\.ts overflowed its stack$/);
    expect(fences.every((fence) => fence.every((byte) => byte === 0xa5))).toBe(true);
  });
});

test("abort and trace give text, and random numbers repeat", async () => {
  write("parts/index.ts", 'export function check(x: i32): void {\n  assert(x > 0, "not\\npositive");\n}');
  const equivalents = await build(
    `export { check } from "./parts";
    export function outside(n: i32): i32 { return [1, 2][n]; }
    export function say(): f64 { trace("größe", 2, 1.5, -2); return Math.random(); }`,
    placeAt(0xa0000000),
  );
  const lines = [];
  const start = () => equivalents.instantiate(newMemory(), {}, (line) => lines.push(line));
  const { check, outside, say } = start();
  expect(() => check(0)).toThrow(
    new GuestFault(`an equivalent aborted at ${pathOf("parts/index.ts")}:2: not\\x0apositive`),
  );
  expect(() => outside(2)).toThrow(/of .*main\.ts aborted at ~lib\/array\.ts:\d+: Index out of range/);
  expect(say()).toBe(start().say());
  expect(lines).toEqual(["trace: größe 1.5 -2", "trace: größe 1.5 -2"]);
});

test("a trap in top-level code is a fault", async () => {
  const equivalents = await build("let x = 1 / load<i32>(0); export function f(): i32 { return x; }");
  expect(() => equivalents.instantiate(newMemory(), {})).toThrow(GuestFault);
});

test.each(["utf8", "utf16le"])("a package can be imported, by a file in %s with a BOM", async (encoding) => {
  write("node_modules/answers/index.ts", "export function answer(): i32 { return 42; }");
  const file = write("a folder/--odd name.ts", Buffer.from('\ufeffexport { answer } from "answers";\r\n', encoding));
  expect((await buildEquivalents(file, PLACE)).instantiate(newMemory(), {}).answer()).toBe(42);
});

test.each([
  ["\nexport function f(: void {}", /^main\.ts:2:\d+: Identifier expected/],
  ["\n\nexport function f(): i32 { return g() + h(); }", /^main\.ts:3:35: Cannot find name 'g'/],
  ['export { f } from "./gone";', /^main\.ts:1:\d+: File 'gone\.ts' not found/],
  ["declare function g(): void; export function f(): void { g(); }", /imports the function g from "main"/],
  ['export function f(): void { console.log("x"); }', /imports the function console\.log from "env"/],
  ['@external("target", "n") declare let n: i32; export function f(): i32 { return n; }', /declare const n: usize/],
  ['@external("target", "n") declare const n: f64; export function f(): f64 { return n; }', /declare const n: usize/],
  ['@external("target", "n") declare const n: u8; export function f(): u8 { return n; }', /n is an address/],
  ['@external("target", "s") declare const s: string | null; export function f(): bool { return !s; }', /s is an add/],
  ["class P { x: i32 }\nexport function f(p: P): i32 { return p.x; }", /^main\.ts:2:17: f cannot get a P from/],
  ['@external("target", "g") declare function g(): string; export function f(): void { g(); }', /g cannot get a Str/],
  ["export function f(a: i32 = 1): i32 { return a; }", /f cannot have optional parameters/],
  ["export function f(): usize { return memory.data(16 << 20); }", /static data does not fit from 0x76000000/],
  [
    `@external("target", "g") declare function a(): void; @external("target", "g") declare function b(x: i64): void;
    export function f(): void { a(); b(1); }`,
    /imports g twice/,
  ],
  ["", /^main\.ts: exports no function$/],
])("%j is refused", async (source, message) => {
  expect(await refusalOf(write("main.ts", source))).toMatch(message);
});

test("a source that overwhelms the compiler is refused", async () => {
  const source = `export function f(): i32 { return ${"(".repeat(1e5)}1${")".repeat(1e5)}; }`;
  expect(await refusalOf(write("main.ts", source))).toMatch(/^main\.ts: the AssemblyScript compiler failed/);
});

test("a missing file, a folder and an unknown kind are refused", async () => {
  mkdirSync(pathOf("folder.ts"));
  expect(await refusalOf(pathOf("gone.ts"))).toBe("gone.ts: no such file");
  expect(await refusalOf(pathOf("folder.ts"))).toBe("folder.ts: not a regular file");
  expect(await refusalOf(write("main.rs", ""))).toBe("main.rs: a file of equivalents ends in .c, .ts or .wasm");
});

test.each([
  ["jpeg", "huffencode"],
  ["abi", "call_back"],
  ["stubs", "reverse"],
])("the equivalents of the %s firmware build", async (program, name) => {
  const file = fileURLToPath(new URL(`../../../firmware/${program}/equivalents.ts`, import.meta.url));
  expect([...(await buildEquivalents(file, PLACE)).functions.keys()]).toContain(name);
});
