/** Binds files of equivalents to an image: their imports to its symbols, their exports to its functions. */
import type { Core } from "../../iss/core.js";
import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol, SymbolInfo, SymbolTable } from "../../iss/elf/symbols.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import type { Location } from "../../iss/instruction.js";
import { Area } from "../../iss/memory/layout.js";
import { buildEquivalents, type Bindings, type Equivalents } from "../../native/equivalents/build.js";
import type { TargetImport, WasmFunction } from "../../native/equivalents/build.js";
import type { Engine } from "../api.js";
import { calledByTarget, callingTarget, usesStack } from "./aapcs.js";

const PLACE_BYTES = 16 * 2 ** 20;
const MAX_FILES = Math.floor((Area.equivalentsEnd - Area.equivalents) / PLACE_BYTES);

export interface Equivalent {
  name: string;
  file: string;
  engine: Engine;
  /** The image's functions of that name. */
  candidates: FunctionSymbol[];
  usesStack: boolean;
  /** Takes its arguments from the core, and leaves its result there. */
  call(): void;
}

export interface EquivalentsHost {
  core: Core;
  symbols: SymbolTable;
  runCallback(target: Location): void;
  onTrace(line: string): void;
}

/** Nothing is written to memory until an equivalent is first called, so a refused choice leaves the old one intact. */
export async function loadEquivalents(files: readonly string[], host: EquivalentsHost): Promise<Equivalent[]> {
  const distinct = [...new Set(files)];
  if (distinct.length > MAX_FILES) throw new InputError(`there is room for at most ${MAX_FILES} files of equivalents`);
  const equivalents: Equivalent[] = [];
  for (const [index, file] of distinct.entries()) {
    const baseAddress = host.core.memory.privateBase + Area.equivalents + index * PLACE_BYTES;
    equivalents.push(
      ...bind(await buildEquivalents(file, { baseAddress, limitAddress: baseAddress + PLACE_BYTES }), host),
    );
  }
  return equivalents;
}

function bind(module: Equivalents, host: EquivalentsHost): Equivalent[] {
  const { core, symbols } = host;
  const { file, engine } = module;
  const bindings: Bindings = Object.fromEntries(
    module.imports.map((each) => [each.name, bindImport(each, file, host)]),
  );
  let exports: Record<string, WasmFunction> | undefined;

  const equivalents = [...module.functions].map(([name, signature]) => {
    let marshalled: (() => void) | undefined;
    const call = (): void => {
      exports ??= module.instantiate(core.memory.wasm, bindings, host.onTrace);
      marshalled ??= calledByTarget(core, signature, exports[name]);
      try {
        marshalled();
      } catch (error) {
        // V8 reports an overflow of its own stack as a RangeError.
        if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
        throw new GuestFault(printable(`the equivalent ${name} in ${file} failed: ${error.message}`));
      }
    };
    return { name, file, engine, candidates: symbols.matchFunctions(name), usesStack: usesStack(signature), call };
  });
  if (equivalents.some(({ candidates }) => candidates.length > 0)) return equivalents;
  const names = equivalents.map(({ name }) => name).join(", ") || "nothing";
  throw new InputError(printable(`${file} exports ${names}, and the image has no function of such a name`));
}

function bindImport(wanted: TargetImport, file: string, host: EquivalentsHost): Bindings[string] {
  const symbol = findImport(wanted, file, host.symbols);
  // A pointer to a Thumb function is odd.
  const pointer = (symbol.address + Number(symbol.kind === "function" && symbol.thumb)) | 0;
  if (wanted.kind === "global") return pointer;
  return callingTarget(host.core, wanted.signature, () => host.runCallback(pointer));
}

function findImport({ name, kind }: TargetImport, file: string, symbols: SymbolTable): SymbolInfo {
  const refusal = (problem: string): InputError => new InputError(printable(`${file} imports ${name}, ${problem}`));
  const found = symbols.findSymbols(name);
  const globals = found.filter(({ local }) => !local);
  const [symbol, ...others] = globals.length > 0 ? globals : found;
  if (!symbol) throw refusal("which the image does not have (it may have been inlined, or dropped as unused)");
  if (others.some(({ address }) => address !== symbol.address)) {
    throw refusal(`of which the image has several; say which, as in "${symbol.file ?? "file.c"}:${name}"`);
  }
  if (kind === "function" && symbol.kind !== "function") throw refusal("as a function, but it is a variable");
  return symbol;
}
