import binaryen from "assemblyscript/binaryen";
import fc from "fast-check";
import { expect, test } from "vitest";
import { HOOK_TABLE, instrument, UnknownFeature } from "../../../native/instrument/instrument.js";
import { installHook } from "../../../native/instrument/rewrite.js";

const COUNTERS = 0x100000;
const memory = new WebAssembly.Memory({ initial: 65536, maximum: 65536 });

function assemble(text: string) {
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.All & ~binaryen.Features.GC);
  return new Uint8Array(module.emitBinary());
}

const exportsOf = (wasm: Uint8Array<ArrayBuffer>) =>
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  new WebAssembly.Instance(new WebAssembly.Module(wasm), { env: { memory } }).exports as any;

const OPERATIONS = ["i32", "i64"].flatMap((type) =>
  ["mul", "div_s", "div_u", "rem_s", "rem_u"].map((name) => [type, `${type}.${name}`]),
);

test.each(OPERATIONS)("a probe leaves %s's %s as it is, traps included", (type, operation) => {
  const wasm = assemble(`(module (func (export "f") (param ${type} ${type}) (result ${type})
    (${operation} (local.get 0) (local.get 1))))`);
  const [plain, probed] = [wasm, instrument(wasm, COUNTERS, false).wasm].map(exportsOf);
  const edges = fc.constantFrom(0n, 1n, -1n, -(2n ** 31n), -(2n ** 63n));
  const value = fc.oneof(edges, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  const outcome = (run: (...args: unknown[]) => unknown, args: bigint[]) => {
    try {
      return run(...args.map((arg) => (type === "i32" ? Number(BigInt.asIntN(32, arg)) : arg)));
    } catch (error) {
      return (error as Error).name;
    }
  };
  fc.assert(
    fc.property(value, value, (...args) => outcome(probed.f, args) === outcome(plain.f, args)),
    { seed: 1, numRuns: 300 },
  );
});

test("counters give a loop's trips and a quotient's bits, and belong to the exports that reach them", () => {
  const wasm = assemble(`(module
    (func $half (param i32) (result i32) (i32.div_u (local.get 0) (i32.const 2)))
    (func (export "other") (result i32) (i32.const 7))
    (func (export "f") (param i32)
      (loop $again (br_if $again (local.tee 0 (call $half (local.get 0)))))))`);
  const { wasm: probed, features, countersOf } = instrument(wasm, COUNTERS, false);
  const counters = new BigUint64Array(memory.buffer, COUNTERS, features.length).fill(0n);
  exportsOf(probed).f(0b10110);
  // f's entry, and its loop before and after the call; then half's entry, and the lengths, ones and zeros of the quotients 1011, 101, 10, 1 and 0.
  expect(countersOf("f").map((index) => Number(counters[index]))).toEqual([1, 5, 5, 5, 10, 7, 1]);
  expect(countersOf("other").map((index) => Number(counters[index]))).toEqual([0]);
});

test("every kind of store is announced before it happens", () => {
  const wasm = assemble(`(module (import "env" "memory" (memory 1)) (table 2 funcref)
    (func (export "f")
      (i32.store8 offset=3 (i32.const 0x10) (i32.const 1))
      (i64.store32 (i32.const 0x20) (i64.const -1))
      (f64.store offset=8 (i32.const 0x30) (f64.const 0.1))
      (v128.store (i32.const 0x40) (v128.const i32x4 1 2 3 4))
      (memory.fill (i32.const 0x60) (i32.const 9) (i32.const 5))
      (memory.copy (i32.const 0x70) (i32.const 0x60) (i32.const 4))))`);
  const bytes = new Uint8Array(memory.buffer, 0, 0x80);
  exportsOf(wasm).f();
  const expected = bytes.slice();
  bytes.fill(0);

  const twin = exportsOf(instrument(wasm, COUNTERS, true).wasm);
  const seen: number[][] = [];
  installHook(twin[HOOK_TABLE], memory, (address, length) => seen.push([address, length, bytes[address]]));
  twin.f();
  expect(seen).toEqual([
    [0x13, 1, 0],
    [0x20, 4, 0],
    [0x38, 8, 0],
    [0x40, 16, 0],
    [0x60, 5, 0],
    [0x70, 4, 0],
  ]);
  expect(bytes).toEqual(expected);
});

test("an instruction that it does not know is refused, not misread", () => {
  const wasm = assemble(`(module (import "env" "memory" (memory 1)) (func (export "f") (atomic.fence)))`);
  expect(() => instrument(wasm, COUNTERS, false)).toThrow(UnknownFeature);
});
