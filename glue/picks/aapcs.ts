/** Arguments and results by the base standard of the AAPCS, in which floats travel in the integer registers. */
import type { Core } from "../../iss/core.js";
import { SP } from "../../iss/instruction.js";
import type { Signature, ValueType, WasmFunction } from "../../native/equivalents/build.js";

type Value = number | bigint;

const ARGUMENT_REGISTERS = 4;
/** An equivalent that calls back takes some stack, so that SP shows a longjmp to its caller. */
const FRAME_BYTES = 8;

/** Reinterprets words as the other types, and back. */
const scratch = new ArrayBuffer(8);
const asWords = new Int32Array(scratch);
const VIEWS: Record<ValueType, { [index: number]: Value }> = {
  i32: asWords,
  i64: new BigInt64Array(scratch),
  f32: new Float32Array(scratch),
  f64: new Float64Array(scratch),
};

const isWide = (type: ValueType): boolean => type === "i64" || type === "f64";

/** Arguments lie in a row of words: r0 to r3, then the stack. A 64-bit value starts at an even word. */
function layOut(params: readonly ValueType[]): { starts: number[]; stackWords: number } {
  let next = 0;
  const starts = params.map((type) => {
    const start = isWide(type) ? next + (next % 2) : next;
    next = start + (isWide(type) ? 2 : 1);
    return start;
  });
  return { starts, stackWords: Math.max(0, next - ARGUMENT_REGISTERS) };
}

/** How much of the stack holds arguments, and how many registers the result. */
export function footprintOf({ params, result }: Signature): { stackArgumentBytes: number; resultWords: number } {
  return { stackArgumentBytes: 4 * layOut(params).stackWords, resultWords: result ? (isWide(result) ? 2 : 1) : 0 };
}

/** Wraps `run`, so that it takes its arguments from the core and leaves its result there. */
export function calledByTarget(core: Core, { params, result }: Signature, run: WasmFunction): () => void {
  const { words, memory } = core;
  const { starts, stackWords } = layOut(params);
  if (stackWords === 0 && params.every((type) => type === "i32") && (result ?? "i32") === "i32") {
    // WebAssembly ignores the arguments that it has no parameters for.
    if (result) return () => void (words[0] = run(words[0], words[1], words[2], words[3]) as number);
    return () => void run(words[0], words[1], words[2], words[3]);
  }
  return () => {
    memory.requireRam(words[SP] >>> 0, 4 * stackWords, "read");
    const value = run(...params.map((type, index) => readValue(core, type, starts[index])));
    if (result) writeValue(core, result, 0, value!);
  };
}

/** Wraps `run`, which runs the target's function, so that WebAssembly can call it. The caller's registers survive. */
export function callingTarget(core: Core, { params, result }: Signature, run: () => void): WasmFunction {
  const { words, memory, registers } = core;
  const { starts, stackWords } = layOut(params);
  return (...args) => {
    const [saved, location] = [words.slice(0, 15), registers.location];
    words[SP] = (words[SP] - FRAME_BYTES - 4 * stackWords) & ~7;
    memory.requireRam(words[SP] >>> 0, 4 * stackWords);
    params.forEach((type, index) => writeValue(core, type, starts[index], args[index]));
    run();
    const value = result && readValue(core, result, 0);
    words.set(saved);
    registers.location = location;
    return value;
  };
}

function readValue(core: Core, type: ValueType, start: number): Value {
  asWords[0] = readWord(core, start);
  if (isWide(type)) asWords[1] = readWord(core, start + 1);
  return VIEWS[type][0];
}

function writeValue(core: Core, type: ValueType, start: number, value: Value): void {
  VIEWS[type][0] = value;
  writeWord(core, start, asWords[0]);
  if (isWide(type)) writeWord(core, start + 1, asWords[1]);
}

function readWord({ words, memory }: Core, index: number): number {
  return index < ARGUMENT_REGISTERS ? words[index] : memory.words[(words[SP] >>> 2) + index - ARGUMENT_REGISTERS];
}

function writeWord({ words, memory }: Core, index: number, value: number): void {
  const address = (words[SP] >>> 0) + 4 * (index - ARGUMENT_REGISTERS);
  if (index < ARGUMENT_REGISTERS) words[index] = value;
  else memory.write(address, new Uint8Array(Int32Array.of(value).buffer));
}
