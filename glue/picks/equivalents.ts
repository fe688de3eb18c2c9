/** Binds files of equivalents to an image: their imports to its symbols, their exports to its functions. */
import { extname, resolve } from "node:path";
import type { Core } from "../../iss/core.js";
import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol, SymbolInfo, SymbolTable } from "../../iss/elf/symbols.js";
import { InputError } from "../../iss/errors.js";
import type { Location } from "../../iss/instruction.js";
import { Area } from "../../iss/memory/layout.js";
import { buildEquivalents, type Bindings, type Equivalents } from "../../native/equivalents/build.js";
import type { Placement, TargetImport } from "../../native/equivalents/build.js";
import { footprintOf, isSoftFloatHelper } from "../../native/equivalents/calling-convention.js";
import { calledByTarget, callingTarget, rowOf } from "./aapcs.js";
import { warnOfClones } from "./clone-warning.js";
import { isClone } from "./clones.js";
import { Equivalent } from "./equivalent.js";
import { ModuleInstances, type AccessGuard } from "./module-instances.js";

const PLACE_BYTES = 16 * 2 ** 20;
const MAX_FILES = Math.floor((Area.equivalentsEnd - Area.equivalents) / PLACE_BYTES);
/** A variadic function has its floats in the integer registers. An import can say that it is one by this ending. */
const VARIADIC_MARK = /\.\.\.$/;
const VARIADIC_NAME = /printf(?:_r)?$/;

export interface EquivalentsHost {
  core: Core;
  symbols: SymbolTable;
  accessGuard: AccessGuard | undefined;
  runCallback(target: Location): void;
  onTrace(line: string): void;
  onWarning(line: string): void;
}

/**
 * Nothing is written to memory until an equivalent is first called, so a refused choice leaves the old one intact.
 * `named` are the functions that the user has picked by name.
 */
export async function loadEquivalents(
  files: readonly string[],
  cflags: readonly string[],
  host: EquivalentsHost,
  named: readonly FunctionSymbol[] = [],
): Promise<Equivalent[]> {
  const distinct = files.filter(
    (file, index) => files.findIndex((other) => resolve(other) === resolve(file)) === index,
  );
  const [cFiles, others] = [distinct.filter(isC), distinct.filter((file) => !isC(file))];
  if (others.length > MAX_FILES) throw new InputError(`there is room for at most ${MAX_FILES} files of equivalents`);
  const placeAt = (index: number): Placement => {
    const baseAddress = host.core.memory.privateBase + Area.equivalents + index * PLACE_BYTES;
    return {
      baseAddress,
      limitAddress: Math.min(baseAddress + PLACE_BYTES, host.core.memory.privateBase + Area.equivalentsEnd),
    };
  };
  const equivalents: Equivalent[] = [];
  for (const [index, file] of others.entries()) {
    equivalents.push(...bind(await buildEquivalents(file, placeAt(index)), host, named));
  }
  if (cFiles.length === 0) return equivalents;
  // The C program has what is left after the whole places.
  const { loadC } = await import("./c/load.js");
  return [...equivalents, ...(await loadC(cFiles, cflags, placeAt(MAX_FILES), host, named))];
}

function isC(file: string): boolean {
  return extname(file) === ".c";
}

function bind(module: Equivalents, host: EquivalentsHost, named: readonly FunctionSymbol[]): Equivalent[] {
  const { core, symbols } = host;
  const { file, engine } = module;
  const bindings: Bindings = Object.fromEntries(
    module.imports.map((each) => [each.name, bindImport(each, file, host)]),
  );
  const instances = new ModuleInstances(
    file,
    module.wasm,
    core.memory,
    (wasm) => module.instantiate(core.memory.wasm, bindings, host.onTrace, wasm),
    host.accessGuard,
  );

  const equivalents = [...module.functions].map(([name, types]) => {
    const candidates = symbols.matchFunctions(name).filter((symbol) => !isClone(symbol));
    const signature = { ...types, hardFloat: usesHardFloat(candidates[0], host) };
    return new Equivalent(instances, {
      name,
      exportName: name,
      file,
      engine,
      candidates,
      ...footprintOf(rowOf(signature)),
      marshal: (exports) => calledByTarget(core, signature, exports[name]),
    });
  });
  for (const { spec } of equivalents) if (spec.candidates.length === 0) warnOfClones(spec.name, file, host, named);
  if (equivalents.some(({ spec }) => spec.candidates.length > 0)) return equivalents;
  const names = equivalents.map(({ spec }) => spec.name).join(", ") || "nothing";
  throw new InputError(printable(`${file} exports ${names}, and the image has no function of such a name`));
}

function bindImport(wanted: TargetImport, file: string, host: EquivalentsHost): Bindings[string] {
  const symbol = findImport({ ...wanted, name: wanted.name.replace(VARIADIC_MARK, "") }, file, host.symbols);
  // A pointer to a Thumb function is odd.
  const pointer = (symbol.address + Number(symbol.kind === "function" && symbol.thumb)) | 0;
  if (wanted.kind === "global") return pointer;
  const hardFloat = !VARIADIC_MARK.test(wanted.name) && usesHardFloat(host.symbols.functionAt(symbol.address), host);
  return callingTarget(host.core, { ...wanted.signature, hardFloat }, () => host.runCallback(pointer));
}

function usesHardFloat(symbol: FunctionSymbol | undefined, { symbols }: EquivalentsHost): boolean {
  const usesBaseStandard = symbol?.aliases.some((name) => isSoftFloatHelper(name) || VARIADIC_NAME.test(name));
  return symbols.target.hardFloat && !usesBaseStandard;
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
