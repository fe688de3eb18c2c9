import { ByteWriter } from "./byte-writer.js";
import type { Code } from "./code.js";
import type { ValueType } from "./opcodes.js";

export interface FunctionType {
  params: readonly ValueType[];
  results: readonly ValueType[];
}

/** It imports `host.memory`, of 4 GiB, and exports its functions and `table`. Imports are numbered first. */
export interface ModuleSpec {
  types: readonly FunctionType[];
  imports: readonly { name: string; type: number }[];
  functions: readonly { name: string; type: number; locals: readonly ValueType[]; code: Code }[];
  tableSize: number;
}

export const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
export const Section = {
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  start: 8,
  code: 10,
};
export const Kind = { function: 0, table: 1, memory: 2, global: 3 };
export const FUNCTION_TYPE = 0x60;
export const FUNCTION_REFERENCE = 0x70;
const encoder = new TextEncoder();
const END = 0x0b;
const MEMORY_PAGES = 65536;

export function encodeModule({ types, imports, functions, tableSize }: ModuleSpec): Uint8Array<ArrayBuffer> {
  const module = new ByteWriter().append(MAGIC_AND_VERSION);
  const section = (id: number, count: number, write: (contents: ByteWriter) => void): void => {
    const contents = new ByteWriter().unsigned(count);
    write(contents);
    module.byte(id).sized(contents.bytes);
  };

  section(Section.type, types.length, (out) => {
    for (const { params, results } of types) out.byte(FUNCTION_TYPE).sized(params).sized(results);
  });
  section(Section.import, imports.length + 1, (out) => {
    out.sized(utf8("host")).sized(utf8("memory")).byte(Kind.memory);
    out.byte(1).unsigned(MEMORY_PAGES).unsigned(MEMORY_PAGES);
    for (const { name, type } of imports) out.sized(utf8("host")).sized(utf8(name)).byte(Kind.function).byte(type);
  });
  section(Section.function, functions.length, (out) => out.append(functions.map(({ type }) => type)));
  section(Section.table, 1, (out) => out.byte(FUNCTION_REFERENCE).byte(0).unsigned(tableSize));
  section(Section.export, functions.length + 1, (out) => {
    out.sized(utf8("table")).byte(Kind.table).byte(0);
    functions.forEach(({ name }, index) => {
      out.sized(utf8(name)).byte(Kind.function);
      out.unsigned(imports.length + index);
    });
  });
  section(Section.code, functions.length, (out) => {
    for (const { locals, code } of functions) {
      const declarations = [locals.length, ...locals.flatMap((type) => [1, type])];
      out.unsigned(declarations.length + code.bytes.length + 1);
      out.append(declarations).append(code.bytes).byte(END);
    }
  });
  return module.bytes;
}

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}
