import { compileString } from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { expect, test } from "vitest";
import { buildEquivalents } from "../../../native/equivalents/build.js";
import { newMemory, PLACE, placeAt, refusalOf, write } from "./support.js";

const MEMORY = '(import "env" "memory" (memory 1))';
const READ = '(func (export "read") (param i32) (result i32) (i32.load8_u (local.get 0)))';
const stackAt = (top) => `(global $sp (mut i32) (i32.const ${top}))
  (func (export "push") (global.set $sp (i32.sub (global.get $sp) (i32.const 16))))`;

function assemble(text) {
  const module = binaryen.parseText(`(module ${text})`);
  module.setFeatures(binaryen.Features.All & ~binaryen.Features.CompactImports);
  return write("main.wasm", module.emitBinary());
}

test.each([0x76000000, 0xa0000000])("a module that fills its place at %d runs", async (base) => {
  const place = placeAt(base);
  const file = assemble(`${MEMORY} (import "target" "tick" (func (param i64))) ${READ} ${stackAt(place.limitAddress)}
    (data (i32.const ${base}) "A") (data (i32.const ${place.limitAddress - 4}) "\\00\\22\\5cZ")`);
  const equivalents = await buildEquivalents(file, place);
  expect(equivalents).toMatchObject({ engine: "wasm", imports: [{ name: "tick", signature: { params: ["i64"] } }] });
  const { read } = equivalents.instantiate(newMemory(), { tick() {} });
  expect([read(base), read(place.limitAddress - 1)]).toEqual([65, 90]);
});

test.each([
  [`(memory 1) ${READ}`, /does not import its memory; .* asc --importMemory .* --global-base=1979711488$/],
  [`(import "env" "memory" (memory 1 100)) ${READ}`, /limits its memory/],
  [`(import "env" "memory" (memory 1 65536 shared)) ${READ}`, /shared memory/],
  [`${MEMORY} ${READ} (data (i32.const 1024) "x")`, /has data at 0x400, which would overwrite/],
  [`${MEMORY} ${READ} (data (i32.const 0x76ffffff) "xy")`, /has data at 0x76ffffff/],
  [`${MEMORY} ${READ} (data "passive")`, /data without a fixed address/],
  [`${MEMORY} (import "target" "at" (global i32)) ${READ} (data (global.get 0) "x")`, /without a fixed address/],
  [`${MEMORY} ${stackAt(66560)}`, /has a stack below 0x10400/],
  [`${MEMORY} (func (export "f") (result i32) (memory.size))`, /has an allocator/],
  [`${MEMORY} (import "wasi" "fd_write" (func)) ${READ}`, /imports the function fd_write from "wasi"/],
  [`${MEMORY} (import "target" "t" (table 1 funcref)) ${READ}`, /imports the table t/],
  [`${MEMORY} (func (export "f") (param v128))`, /f may only take numbers/],
])("%s is refused", async (text, message) => {
  expect(await refusalOf(assemble(text))).toMatch(message);
});

test.each(["", "text", "\0asm\x01\0\0\0\x01\x7f"])("the bytes %j are refused", async (bytes) => {
  expect(await refusalOf(write("main.wasm", bytes))).toMatch(/^main\.wasm: not valid WebAssembly \(/);
});

test("the advice on how to build with asc works", async () => {
  const source = "const TABLE: StaticArray<i32> = [5, 6]; export function at(n: i32): i32 { return TABLE[n]; }";
  const { binary } = await compileString(source, {
    importMemory: true,
    runtime: "stub",
    memoryBase: PLACE.baseAddress,
  });
  const { at } = (await buildEquivalents(write("main.wasm", binary), PLACE)).instantiate(newMemory(), {});
  expect(at(1)).toBe(6);
  expect(() => at(2)).toThrow("Index out of range");
});
