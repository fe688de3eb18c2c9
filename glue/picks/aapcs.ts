/** Moves WebAssembly's arguments and results to and from where the AAPCS puts them. */
import type { Core } from "../../iss/core.js";
import { SP } from "../../iss/instruction.js";
import type { Signature, ValueType, WasmFunction } from "../../native/equivalents/build.js";
import { ARGUMENT_REGISTERS, layOutRow, stackBytesOf } from "../../native/equivalents/calling-convention.js";
import type { Passed, Row } from "../../native/equivalents/calling-convention.js";
import { claimFpuInEquivalent, saveRegisters, slotOf } from "./call-registers.js";

export interface TargetSignature extends Signature {
  /** Whether floats travel in the FPU's registers. */
  hardFloat?: boolean;
}

type Value = number | bigint;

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

export function rowOf({ params, result, hardFloat }: TargetSignature): Row {
  const passed = (type: ValueType): Passed => {
    const words = isWide(type) ? 2 : 1;
    return { words, alignWords: words, floatWords: hardFloat && type[0] === "f" ? words : undefined };
  };
  return layOutRow(params.map(passed), result && passed(result));
}

/** Wraps `run`, so that it takes its arguments from the core and leaves its result there. */
export function calledByTarget(core: Core, signature: TargetSignature, run: WasmFunction): () => void {
  const { words, memory } = core;
  const { params, result } = signature;
  const row = rowOf(signature);
  const stackBytes = stackBytesOf(row.words);
  if (stackBytes === 0 && params.every((type) => type === "i32") && (result ?? "i32") === "i32") {
    // WebAssembly ignores the arguments that it has no parameters for.
    if (result) return () => void (words[0] = run(words[0], words[1], words[2], words[3]) as number);
    return () => void run(words[0], words[1], words[2], words[3]);
  }
  return () => {
    memory.requireRam(words[SP] >>> 0, stackBytes, "read");
    const value = run(...params.map((type, index) => readValue(core, type, row.starts[index])));
    if (result) writeValue(core, result, row.resultStart, value!);
  };
}

/** Wraps `run`, which runs the target's function, so that WebAssembly can call it. The caller's registers survive. */
export function callingTarget(core: Core, signature: TargetSignature, run: () => void): WasmFunction {
  const { words, memory } = core;
  const { params, result } = signature;
  const row = rowOf(signature);
  const stackBytes = stackBytesOf(row.words);
  return (...args) => {
    if (row.floatWords > 0) claimFpuInEquivalent(core);
    const restoreRegisters = saveRegisters(core);
    words[SP] = (words[SP] - FRAME_BYTES - stackBytes) & ~7;
    memory.requireRam(words[SP] >>> 0, stackBytes);
    params.forEach((type, index) => writeValue(core, type, row.starts[index], args[index]));
    run();
    const value = result && readValue(core, result, row.resultStart);
    restoreRegisters();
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
  return index < ARGUMENT_REGISTERS
    ? words[slotOf(index)]
    : memory.words[(words[SP] >>> 2) + index - ARGUMENT_REGISTERS];
}

function writeWord({ words, memory }: Core, index: number, value: number): void {
  const address = (words[SP] >>> 0) + 4 * (index - ARGUMENT_REGISTERS);
  if (index < ARGUMENT_REGISTERS) words[slotOf(index)] = value;
  else memory.write(address, new Uint8Array(Int32Array.of(value).buffer));
}
