/** Rewrites a module of equivalents, so that it counts what it does and, on request, announces its stores. */
import type { Code } from "../wasm/code.js";
import { Kind, Section } from "../wasm/module.js";
import { MemoryOp, Op } from "../wasm/opcodes.js";
import { END, type WasmInstruction } from "./instructions.js";
import { blockFeature, probeAfter, probeBefore, sizeOf, type Feature, type Probing } from "./probes.js";
import { addExport, addHook, rewriteBodies, type Temporary } from "./rewrite.js";
import { Sections, type FunctionBody } from "./sections.js";
import { announceStore } from "./stores.js";

export { UnknownFeature } from "./instructions.js";
export type { Feature };

export const COUNTER_BYTES = 8;
/** The exports that are added. No source language can spell these names. */
export const HOOK_TABLE = "#hook";
export const GLOBAL_PREFIX = "#global";

export interface Instrumented {
  wasm: Uint8Array<ArrayBuffer>;
  /** One for each counter. Both kinds of module have the same. */
  features: Feature[];
  /** The counters that a call of the export can raise. */
  countersOf(exportName: string): number[];
}

/** After `loop`, `if`, `else`, `end`, `br_if` and the calls, control may arrive from elsewhere or not at all. */
const BLOCK_STARTERS = [0x03, 0x04, 0x05, END, 0x0d, 0x10, 0x11];
const CONSTANTS = [0x41, 0x42];
const DIRECT_CALLS = [0x10, 0x12];
const INDIRECT_CALLS = [0x11, 0x13];

/**
 * Every mutable global is exported. The module with `announcesStores` is meant to run beside the other, on the same
 * memory and with copies of those globals, so it has no start function.
 */
export function instrument(wasm: Uint8Array, countersAddress: number, announcesStores: boolean): Instrumented {
  const sections = new Sections(wasm);
  const bodies = sections.bodies();
  for (const index of sections.mutableGlobals) addExport(sections, GLOBAL_PREFIX + index, Kind.global, index);
  const callHook = announcesStores ? addHook(sections, HOOK_TABLE) : undefined;
  if (announcesStores) sections.replace(Section.start, undefined);

  const features: Feature[] = [];
  const countersByBody: number[][] = [];
  rewriteBodies(sections, bodies, (body, code, temporary) => {
    const first = features.length;
    addCounting(body, { code, temporary, callHook }, features, countersAddress);
    countersByBody.push(features.slice(first).map((_, index) => first + index));
  });

  const [imported, exported] = [sections.importCounts[Kind.function], sections.exportedFunctions()];
  const countersOf = (name: string): number[] =>
    reachable(bodies, exported.get(name)! - imported, imported).flatMap((index) => countersByBody[index]);
  return { wasm: sections.encode(), features, countersOf };
}

interface Output {
  code: Code;
  temporary: Temporary;
  callHook: ((code: Code) => void) | undefined;
}

function addCounting(
  body: FunctionBody,
  { code, temporary, callHook }: Output,
  features: Feature[],
  countersAddress: number,
): void {
  const count: Probing["count"] = (feature, pushAmount) => {
    const address = countersAddress + COUNTER_BYTES * (features.push(feature) - 1);
    code.i32(0).i32(0).access(MemoryOp.load64, address);
    pushAmount();
    code.op(Op.extendU).op(Op.add64).access(MemoryOp.store64, address);
  };
  const probing = { code, count, temporaries: { i32: temporary("i32"), i64: temporary("i64") } };

  body.instructions.forEach((instruction, index, all) => {
    const previous = all[index - 1]?.opcode;
    const size = index === 0 || BLOCK_STARTERS.includes(previous) ? blockSize(all, index) : 0;
    if (size > 0 || index === 0) count(blockFeature(size), () => code.i32(1));
    probeBefore(probing, instruction.opcode, CONSTANTS.includes(previous));
    if (callHook) announceStore(code, instruction, temporary, () => callHook(code));
    code.append(instruction.bytes);
    probeAfter(probing, instruction.opcode);
  });
}

/** Zero if nothing runs before the next block starts. */
function blockSize(instructions: WasmInstruction[], start: number): number {
  let size = 0;
  for (let index = start; ; index++) {
    const { opcode } = instructions[index];
    if (opcode !== END && opcode !== 0x02 && opcode !== 0x03 && opcode !== 0x05) size += sizeOf(opcode);
    if (BLOCK_STARTERS.includes(opcode)) return size;
  }
}

/** Indices of bodies. A call through a table may reach any. */
function reachable(bodies: FunctionBody[], start: number, importedCount: number): number[] {
  const found = new Set(start < 0 ? [] : [start]);
  for (const index of found) {
    for (const { opcode, operand } of bodies[index].instructions) {
      if (INDIRECT_CALLS.includes(opcode)) return [...bodies.keys()];
      if (DIRECT_CALLS.includes(opcode) && operand >= importedCount) found.add(operand - importedCount);
    }
  }
  return [...found];
}
