/**
 * The row of arguments of a C function. clang has already turned structures into arrays of words, or marked the large
 * ones `byval`. It leaves as they are only those of up to four floats or doubles, for the FPU's registers.
 */
import { layOutRow, type Passed, type Row } from "../calling-convention.js";
import { ARRAY, layoutOf, scalarsOf } from "./ir/layout.js";
import type { IrModule } from "./ir/module.js";
import { isPointer, isStructure, Obstacle, pointee, type Operand, type Shape } from "./ir/syntax.js";
import { isWide } from "./ir/writer.js";

export interface Place {
  param: Operand;
  kind: "value" | "array" | "byval";
  start: number;
}

export interface CRow extends Row {
  places: Place[];
}

function unsupported(type: string): Obstacle {
  return new Obstacle(`passes a value of the type ${type}, which is not supported`);
}

function wordsOfScalar(type: string): number {
  if (isWide(type)) return 2;
  if (isPointer(type) || /^(?:i1|i8|i16|i32|float)$/.test(type)) return 1;
  throw unsupported(type);
}

function passingOf(module: IrModule, operand: Operand, hardFloat: boolean): Passed {
  const { type, attributes } = operand;
  const copied = pointee(operand, "byval");
  if (copied) {
    const words = Math.ceil(layoutOf(module, copied).sizeBytes / 4);
    return { words, alignWords: attributes.includes("align 8") ? 2 : 1 };
  }
  const scalars = scalarsOf(module, type);
  const itemWords = wordsOfScalar(scalars[0]);
  const isFloat = hardFloat && /^(?:float|double)$/.test(scalars[0]) && scalars.every((each) => each === scalars[0]);
  if (isStructure(type) && !isFloat) throw unsupported(type);
  const alignWords = attributes.includes("alignstack(8)") ? 2 : itemWords;
  return { words: scalars.length * itemWords, alignWords, floatWords: isFloat ? itemWords : undefined };
}

export function rowOf(module: IrModule, { params, result, fixedCount, convention }: Shape): CRow {
  const hardFloat = fixedCount === undefined && (convention ?? module.convention) === "hardFloat";
  const passed = (operand: Operand): Passed => passingOf(module, operand, hardFloat);
  const row = layOutRow(params.map(passed), result.type === "void" ? undefined : passed(result));
  const places = params.map((param, index): Place => {
    const start = row.starts[index];
    return {
      param,
      kind: pointee(param, "byval") ? "byval" : ARRAY.test(param.type) && start >= 0 ? "array" : "value",
      start,
    };
  });
  return { ...row, places };
}

/** Whether a call of one shape can go straight to a function of the other in WebAssembly, which checks the types. */
export function agree(call: Shape, callee: Shape): boolean {
  const describe = ({ result, params, fixedCount }: Shape): string =>
    [result, ...params.slice(0, fixedCount)]
      .map((each) => (pointee(each, "byval") ? "byval" : isPointer(each.type) ? "pointer" : each.type))
      .join() + (fixedCount === undefined ? "" : ",...");
  return describe(call) === describe(callee);
}
