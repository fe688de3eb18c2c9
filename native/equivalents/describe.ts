import binaryen from "assemblyscript/binaryen";
import { ENVIRONMENT_FUNCTIONS } from "./environment.js";
import { refusal } from "./refusal.js";
import type { BuiltModule, Signature, TargetImport, ValueType } from "./types.js";

const VALUE_TYPES = new Map<binaryen.Type, ValueType>([
  [binaryen.i32, "i32"],
  [binaryen.i64, "i64"],
  [binaryen.f32, "f32"],
  [binaryen.f64, "f64"],
]);

function listOf<Item>(length: number, itemAt: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => itemAt(index));
}

export function functionsOf(module: binaryen.Module): binaryen.FunctionInfo[] {
  return listOf(module.getNumFunctions(), (index) => binaryen.getFunctionInfo(module.getFunctionByIndex(index)));
}

export function globalsOf(module: binaryen.Module): binaryen.GlobalInfo[] {
  return listOf(module.getNumGlobals(), (index) => binaryen.getGlobalInfo(module.getGlobalByIndex(index)));
}

export function exportedFunctionsOf(module: binaryen.Module): binaryen.ExportInfo[] {
  const all = listOf(module.getNumExports(), (index) => binaryen.getExportInfo(module.getExportByIndex(index)));
  return all.filter(({ kind }) => kind === binaryen.ExternalFunction);
}

function signatureOf(file: string, name: string, { params, results }: binaryen.FunctionInfo): Signature {
  function valueType(type: binaryen.Type): ValueType {
    const known = VALUE_TYPES.get(type);
    if (!known) throw refusal(file, `${name} may only take numbers and addresses, and return one at most`);
    return known;
  }
  const signature = { params: binaryen.expandType(params).map(valueType) };
  return results === binaryen.none ? signature : { ...signature, result: valueType(results) };
}

function refuseForeignImports(file: string, wasm: Uint8Array<ArrayBuffer>): void {
  for (const { module, name, kind } of WebAssembly.Module.imports(new WebAssembly.Module(wasm))) {
    if (module === "target" && (kind === "function" || kind === "global")) continue;
    if (module === "env" && kind === "memory" && name === "memory") continue;
    if (module === "env" && kind === "function" && ENVIRONMENT_FUNCTIONS.some((known) => known === name)) continue;
    throw refusal(
      file,
      `imports the ${kind} ${name} from "${module}"; only functions and globals of "target" can be imported, ` +
        'as in @external("target", "malloc")',
    );
  }
}

function targetImports(file: string, module: binaryen.Module): TargetImport[] {
  const imports = new Map<string, TargetImport>();
  function add(item: TargetImport): void {
    if (JSON.stringify(imports.get(item.name) ?? item) !== JSON.stringify(item)) {
      throw refusal(file, `imports ${item.name} twice, with different types`);
    }
    imports.set(item.name, item);
  }
  for (const { module: from, base, type, mutable } of globalsOf(module)) {
    if (from !== "target") continue;
    if (mutable || type !== binaryen.i32) {
      throw refusal(file, `an imported global is its address in the target: write declare const ${base}: usize`);
    }
    add({ name: base!, kind: "global" });
  }
  for (const info of functionsOf(module)) {
    const name = info.base!;
    if (info.module === "target") add({ name, kind: "function", signature: signatureOf(file, name, info) });
  }
  return [...imports.values()];
}

/** Finds what a valid module exports and imports, and refuses what cannot be bound. `check` may refuse more. */
export function describe(
  file: string,
  wasm: Uint8Array<ArrayBuffer>,
  check?: (module: binaryen.Module) => void,
): BuiltModule {
  refuseForeignImports(file, wasm);
  const module = binaryen.readBinaryWithFeatures(wasm, binaryen.Features.All);
  try {
    check?.(module);
    const functions = exportedFunctionsOf(module).map(({ name, value }): [string, Signature] => [
      name,
      signatureOf(file, name, binaryen.getFunctionInfo(module.getFunction(value))),
    ]);
    if (functions.length === 0) throw refusal(file, "exports no function");
    return { wasm, functions, imports: targetImports(file, module) };
  } finally {
    module.dispose();
  }
}
