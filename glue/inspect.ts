/** Looking at an image without running it. */
import { hex32 } from "../iss/bits.js";
import { defaultCpuFor } from "../iss/cpus.js";
import { printable } from "../iss/elf/printable.js";
import { type FunctionSymbol, splitPatterns } from "../iss/elf/symbols.js";
import { InputError } from "../iss/errors.js";
import type { Simulator } from "./api.js";
import { demangle } from "./demangle.js";
import { loadDisassembler } from "./disassembler.js";
import { readImage } from "./image-file.js";
import { listCode, type ListingLine, selectFunctions } from "./listing.js";
import { findWithClones, isClone, originOf } from "./picks/clones.js";
import type { Simulation } from "./simulation.js";

export { hex32, InputError, printable, splitPatterns };
export type { ListingLine };

export interface FunctionInfo {
  name: string;
  /** The other names at its address. */
  aliases: string[];
  address: number;
  sizeBytes: number;
  thumb: boolean;
}

/** The functions that the patterns pick, or all of them, in address order. */
export function listFunctions(file: string | Uint8Array, patterns: readonly string[] = []): FunctionInfo[] {
  const { image } = readImage(file);
  const functions = patterns.length > 0 ? selectFunctions(image, patterns) : image.symbols.functions;
  return functions.map(({ name, aliases, address, sizeBytes, thumb }) => {
    const [shown, ...others] = aliases.map((alias) => (alias.startsWith("_Z") ? printable(demangle(alias)) : alias));
    return { name, aliases: [...new Set(others)].filter((alias) => alias !== shown), address, sizeBytes, thumb };
  });
}

/** A function and its compiler clones, which picking `name` picks together. */
export interface Family {
  name: string;
  members: string[];
}

/** The families of the functions that the patterns pick, in the patterns' order. */
export function listFamilies(file: string | Uint8Array, patterns: readonly string[]): Family[] {
  const { symbols } = readImage(file).image;
  const headOf = (symbol: FunctionSymbol): string => {
    if (!isClone(symbol)) return symbol.name;
    const origins = symbols.matchFunctions(originOf(symbol));
    if (origins.length === 0) return originOf(symbol).startsWith("_Z") ? symbol.name : originOf(symbol);
    return (origins.find(({ name }) => findWithClones(symbols, name).includes(symbol)) ?? symbol).name;
  };
  const heads = new Set(patterns.flatMap((pattern) => findWithClones(symbols, pattern)).map(headOf));
  return [...heads].map((name) => ({ name, members: findWithClones(symbols, name).map((member) => member.name) }));
}

/** The paths that a guest with a scratch folder has removed or renamed. They leave no trace in that folder. */
export function listRemovedFiles(simulator: Simulator): string[] {
  return (simulator as Simulation)["machine"].programs.flatMap(({ semihost }) => [...semihost["files"]["hidden"]]);
}

/** The functions that the patterns pick, or every executable segment. Lines are made as they are asked for. */
export async function disassemble(
  file: string | Uint8Array,
  patterns: readonly string[] = [],
): Promise<Iterable<ListingLine>> {
  const { image } = readImage(file);
  const stretches =
    patterns.length > 0
      ? selectFunctions(image, patterns)
      : image.segments
          .filter(({ executable }) => executable)
          .map(({ runAddress, bytes }) => ({ address: runAddress, sizeBytes: bytes.length }));
  return listCode(image, stretches, await loadDisassembler(defaultCpuFor(image).architecture));
}
