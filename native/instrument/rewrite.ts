/** What the rewritings of a module share. */
import { ByteWriter } from "../wasm/byte-writer.js";
import { Code } from "../wasm/code.js";
import { encodeModule, FUNCTION_REFERENCE, FUNCTION_TYPE, Kind, Section, utf8 } from "../wasm/module.js";
import { Type } from "../wasm/opcodes.js";
import type { FunctionBody, Sections } from "./sections.js";

const HOOK_PARAMS = [Type.i32, Type.i32];

/** Gives the first of three spare locals of a type. */
export type Temporary = (type: keyof typeof Type) => number;

export function addExport(sections: Sections, name: string, kind: number, index: number): void {
  sections.append(Section.export, (item) => item.sized(utf8(name)).byte(kind).unsigned(index));
}

/**
 * An import would renumber every function, so a hook is called through an exported table of its own. Returns what
 * emits the call, which takes two words.
 */
export function addHook(sections: Sections, tableName: string): (code: Code) => void {
  const type = sections.append(Section.type, (item) => item.byte(FUNCTION_TYPE).sized(HOOK_PARAMS).sized([]));
  const table =
    sections.importCounts[Kind.table] +
    sections.append(Section.table, (item) => item.append([FUNCTION_REFERENCE, 0, 1]));
  addExport(sections, tableName, Kind.table, table);
  return (code) => void code.i32(0).callIndirect(type, { table });
}

/** Only a WebAssembly function can go into a table. */
export function installHook(
  table: unknown,
  memory: WebAssembly.Memory,
  hook: (address: number, lengthBytes: number) => void,
): void {
  const bytes = encodeModule({
    types: [{ params: HOOK_PARAMS, results: [] }],
    imports: [{ name: "hook", type: 0 }],
    functions: [{ name: "hook", type: 0, locals: [], code: new Code().get(0).get(1).call(0) }],
    tableSize: 0,
  });
  (table as WebAssembly.Table).set(
    0,
    new WebAssembly.Instance(new WebAssembly.Module(bytes), { host: { memory, hook } }).exports.hook,
  );
}

/** Replaces each function's code by what `write` makes of it. The module also gets a memory if it has none. */
export function rewriteBodies(
  sections: Sections,
  bodies: FunctionBody[],
  write: (body: FunctionBody, code: Code, temporary: Temporary) => void,
): void {
  if (sections.importCounts[Kind.memory] === 0) {
    sections.append(Section.import, (item) =>
      item.sized(utf8("env")).sized(utf8("memory")).append([Kind.memory, 0, 0]),
    );
  }
  const codeSection = new ByteWriter().unsigned(bodies.length);
  for (const body of bodies) {
    const code = new Code();
    const addedTypes: (keyof typeof Type)[] = [];
    write(body, code, (type) => {
      if (!addedTypes.includes(type)) addedTypes.push(type);
      return body.freeLocal + 3 * addedTypes.indexOf(type);
    });
    const locals = [...body.locals, ...addedTypes.map((type) => [3, Type[type]])];
    const rewritten = new ByteWriter().unsigned(locals.length);
    for (const [number, type] of locals) rewritten.unsigned(number).byte(type);
    codeSection.sized(rewritten.append(code.bytes).bytes);
  }
  sections.replace(Section.code, codeSection.bytes);
}
