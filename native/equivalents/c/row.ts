/**
 * By the AAPCS, arguments lie in a row of words: r0 to r3, then the stack. clang has already turned structures into
 * arrays of words, or marked the large ones `byval`.
 */
import { ARRAY, layoutOf, roundUp } from "./ir/layout.js";
import type { IrModule } from "./ir/module.js";
import { isPointer, Obstacle, pointee, type Operand, type Shape } from "./ir/syntax.js";
import { isWide } from "./ir/writer.js";

export const ARGUMENT_REGISTERS = 4;

export interface Place {
  param: Operand;
  kind: "scalar" | "array" | "byval";
  start: number;
  words: number;
}

export interface Row {
  places: Place[];
  words: number;
  resultWords: number;
}

function wordsOfScalar(type: string): number {
  if (isWide(type)) return 2;
  if (isPointer(type) || /^(?:i1|i8|i16|i32|float)$/.test(type)) return 1;
  throw new Obstacle(`passes a value of the type ${type}, which is not supported`);
}

export function rowOf(module: IrModule, { params, result }: Shape): Row {
  let words = 0;
  const places = params.map((param): Place => {
    const [copied, array] = [pointee(param, "byval"), ARRAY.exec(param.type)];
    const itemWords = wordsOfScalar(array?.[2] ?? param.type);
    const size = copied ? Math.ceil(layoutOf(module, copied).sizeBytes / 4) : Number(array?.[1] ?? 1) * itemWords;
    const start = roundUp(words, copied && param.attributes.includes("align 8") ? 2 : itemWords);
    words = start + size;
    return { param, kind: copied ? "byval" : array ? "array" : "scalar", start, words: size };
  });
  return { places, words, resultWords: result.type === "void" ? 0 : wordsOfScalar(result.type) };
}

/** Whether a call of one shape can go straight to a function of the other in WebAssembly, which checks the types. */
export function agree(call: Shape, callee: Shape): boolean {
  const describe = ({ result, params, fixedCount }: Shape): string =>
    [result, ...params.slice(0, fixedCount)]
      .map((each) => (pointee(each, "byval") ? "byval" : isPointer(each.type) ? "pointer" : each.type))
      .join() + (fixedCount === undefined ? "" : ",...");
  return describe(call) === describe(callee);
}
