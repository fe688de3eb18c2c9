/** The functions that stand between the target's calling convention and WebAssembly's. */
import { ARGUMENT_REGISTERS, FIRST_FLOAT, footprintOf, type Footprint } from "../calling-convention.js";
import { layoutOf, maskOf } from "./ir/layout.js";
import type { IrFunction, IrModule } from "./ir/module.js";
import { formatOperands, formatResult, plain, pointee, takeType, type Operand, type Shape } from "./ir/syntax.js";
import { FunctionWriter } from "./ir/writer.js";
import { rowOf, type CRow } from "./row.js";
import type { Host } from "./types.js";

const REGISTER_BYTES = 4 * ARGUMENT_REGISTERS;
/** Its own name and type are fixed by the linker. */
const STACK_POINTER = "@__stack_pointer";

export function boundaryDeclarations({ pointerTo }: IrModule): string[] {
  const hostFunction = (result: string, name: keyof Host, params: string): string =>
    `declare ${result} @host.${name}(${params}) nounwind "wasm-import-module"="host" "wasm-import-name"="${name}"`;
  return [
    `${STACK_POINTER} = external addrspace(1) global i32`,
    hostFunction("void", "call", `i32, ${pointerTo("i8")}, i32, i32, i32`),
    hostFunction("i32", "result", "i32"),
    hostFunction("i32", "register", "i32"),
    hostFunction("void", "setRegister", "i32, i32"),
    hostFunction("void", "checkZeroDivisor", ""),
    hostFunction("void", "divisionByZero", ""),
  ];
}

function stackPointerOperand({ pointerTo }: IrModule): string {
  return `${pointerTo("i32") === "ptr" ? "ptr addrspace(1)" : "i32 addrspace(1)*"} ${STACK_POINTER}`;
}

/** A variadic function is compiled with one more parameter, which points to the rest of its row. */
export function nativeParams({ pointerTo }: IrModule, { params, fixedCount }: Shape, rest: string): Operand[] {
  return fixedCount === undefined ? params : [...params.slice(0, fixedCount), plain(pointerTo("i8"), rest)];
}

export function footprintOfFunction(module: IrModule, callee: IrFunction): Footprint {
  const row = rowOf(module, callee);
  // Its first local holds the result, which is how a small structure can be told from an integer.
  const held = callee.body!.map((line) => /^ *%retval = alloca (.*)/.exec(line)?.[1]).find(Boolean);
  const resultMask = held && row.resultWords === 1 ? maskOf(module, takeType(held)[0]) : undefined;
  const isExtended = callee.result.attributes.length > 0;
  return {
    ...footprintOf(row),
    ...(resultMask !== undefined && !isExtended && { resultMask }),
  };
}

/** An export that takes r0 to r3 and SP, and returns r0. Native frames go below SP. */
export function entry(module: IrModule, callee: IrFunction, nativeName: string, exportName: string): string {
  const registers = ["%r0", "%r1", "%r2", "%r3"];
  const params = [...registers, "%sp"].map((name) => plain("i32", name));
  const innerName = `@"inner.${exportName}"`;
  // It has no frame, as the stack pointer is not right before it has run.
  const outer = new FunctionWriter(module);
  const top = outer.let(`and i32 ${outer.let(`sub i32 %sp, ${REGISTER_BYTES}`)}, -16`);
  outer.do(`store volatile i32 ${top}, ${stackPointerOperand(module)}`);
  outer.do(`ret i32 ${outer.call(plain("i32", ""), innerName, params)}`);

  const code = new FunctionWriter(module);
  const row = rowOf(module, callee);
  const base = code.let(`inttoptr i32 ${code.let(`sub i32 %sp, ${REGISTER_BYTES}`)} to ${code.bytePointer}`);
  const isSpilled = callee.fixedCount !== undefined || row.places.some(({ kind }) => kind !== "value");
  if (isSpilled) registers.forEach((register, index) => code.store("i32", register, base, 4 * index));
  const wordAt = (index: number): string =>
    index < 0
      ? code.let(`call i32 @host.register(i32 ${index})`)
      : (registers[index] ?? code.load("i32", base, 4 * index));
  const args = row.places.map(({ param, kind, start }): Operand => {
    if (kind === "byval") return { ...param, value: code.pointerAt(base, 4 * start, param.type) };
    if (kind === "array") return { ...param, value: code.load(param.type, base, 4 * start) };
    return { ...param, value: code.fromWords(param.type, (index) => wordAt(start + index)) };
  });
  const rest = code.pointerAt(base, 4 * row.words, code.bytePointer);
  const value = code.call(callee.result, nativeName, nativeParams(module, { ...callee, params: args }, rest));
  const words = row.resultWords > 0 ? code.toWords({ ...callee.result, value }) : [];
  for (const [offset, word] of words.entries()) {
    const index = row.resultStart + offset;
    if (index !== 0) code.do(`call void @host.setRegister(i32 ${index}, i32 ${word})`);
  }
  code.do(`ret i32 ${(row.resultStart === 0 && words[0]) || "%r0"}`);

  const list = formatOperands(params);
  return [
    outer.define(`i32 @"entry.${exportName}"(${list}) #0 "wasm-export-name"="${exportName}"`),
    code.define(`internal i32 ${innerName}(${list}) noinline #0`),
  ].join("\n");
}

function numbered(call: Shape): Shape {
  return { ...call, params: call.params.map((param, index) => ({ ...param, value: `%p${index}` })) };
}

/** Returns a pointer to the row. */
function writeRow(code: FunctionWriter, { places, words, floatWords }: CRow): string {
  const floatBytes = floatWords > 0 ? -4 * FIRST_FLOAT : 0;
  const room = code.let(`alloca i8, i32 ${floatBytes + Math.max(4 * words, REGISTER_BYTES)}, align 8`);
  const base = code.pointerAt(room, floatBytes, code.bytePointer);
  for (const { param, kind, start } of places) {
    if (kind === "value") {
      code.toWords(param).forEach((word, index) => code.store("i32", word, base, 4 * (start + index)));
    } else if (kind === "array") code.store(param.type, param.value, base, 4 * start);
    else {
      const { bytePointer } = code;
      const [to, from] = [code.pointerAt(base, 4 * start, bytePointer), `bitcast ${param.type} ${param.value}`];
      const { sizeBytes } = layoutOf(code.module, pointee(param, "byval")!);
      const source = code.let(`${from} to ${bytePointer}`);
      code.do(
        `call void ${copyIntrinsic(code.module)}(${bytePointer} ${to}, ${bytePointer} ${source}, i32 ${sizeBytes}, i1 0)`,
      );
    }
  }
  return base;
}

export function copyIntrinsic({ pointerTo }: IrModule): string {
  return pointerTo("i8") === "ptr" ? "@llvm.memcpy.p0.p0.i32" : "@llvm.memcpy.p0i8.p0i8.i32";
}

/** Takes an address in the target and the arguments of `call`. Its result is in the registers from `firstResult`. */
export function callback(module: IrModule, call: Shape, name: string, firstResult = 0): string {
  const code = new FunctionWriter(module);
  const shape = numbered(call);
  const row = rowOf(module, shape);
  const base = writeRow(code, row);
  const stackPointer = code.let(`load volatile i32, ${stackPointerOperand(module)}`);
  const sizes = `i32 ${row.words}, i32 ${row.floatWords}`;
  code.do(`call void @host.call(i32 %target, ${code.bytePointer} ${base}, ${sizes}, i32 ${stackPointer})`);
  // The target may have called an equivalent, or jumped out of one.
  code.do(`store volatile i32 ${stackPointer}, ${stackPointerOperand(module)}`);
  const { type } = call.result;
  const wordAt = (index: number): string =>
    code.let(`call i32 @host.result(i32 ${row.resultStart + firstResult + index})`);
  code.do(`ret ${type} ${row.resultWords > 0 ? code.fromWords(type, wordAt) : ""}`);
  const params = formatOperands([plain("i32", "%target"), ...shape.params]);
  return code.define(`internal ${formatResult(call.result)} ${name}(${params}) noinline #0`);
}

/** Takes the arguments of `call`, and hands them to a variadic function of the sources. */
export function variadicCall(module: IrModule, call: Shape, name: string, nativeName: string): string {
  const code = new FunctionWriter(module);
  const shape = numbered(call);
  const base = writeRow(code, rowOf(module, shape));
  const fixedWords = rowOf(module, { ...shape, params: shape.params.slice(0, shape.fixedCount) }).words;
  const args = nativeParams(module, shape, code.pointerAt(base, 4 * fixedWords, code.bytePointer));
  code.do(`ret ${call.result.type} ${code.call(call.result, nativeName, args)}`);
  return code.define(`internal ${formatResult(call.result)} ${name}(${formatOperands(shape.params)}) #0`);
}
