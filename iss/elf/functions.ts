import { hex32 } from "../bits.js";
import { canonical, isMangled, type Demangler } from "./names.js";
import { readsAs } from "./pattern.js";
import type { SymbolEntry } from "./symbol-entries.js";

export interface FunctionSymbol {
  /** Unique in the image, and accepted by `findFunctions`. Worked out when it is first read. */
  readonly name: string;
  /** The raw names of the symbols at this address, the best first. */
  readonly aliases: string[];
  /** Even, also for Thumb code. */
  readonly address: number;
  readonly thumb: boolean;
  readonly sizeBytes: number;
  readonly file?: string;
}

/** One function for each address of the sorted `symbols`. */
export function mergeFunctions(symbols: SymbolEntry[], demangle: Demangler): FunctionSymbol[] {
  // C and C++ names are counted apart, so that showing a C name needs no demangler.
  const owners: { plain?: Owners; mangled?: Owners } = {};
  const displayName = ({ aliases: [alias], address, file }: FunctionSymbol): string => {
    const mangled = isMangled(alias);
    const byName = (owners[mangled ? "mangled" : "plain"] ??= countOwners(functions, mangled, demangle));
    const name = mangled ? demangle(alias) : alias;
    const key = canonical(name);
    const shownFile = byName.get(key)! > 1 ? file : undefined;
    const isUnique = byName.get(shownFile === undefined ? key : inFile(shownFile, key)) === 1;
    const text = shownFile === undefined ? name : `${shownFile}:${name}`;
    return isUnique && readsAs(text, shownFile, name) ? text : `${text}@${hex32(address)}`;
  };

  const byAddress = new Map<number, SymbolEntry[]>();
  for (const symbol of symbols) {
    if (!byAddress.get(symbol.address)?.push(symbol)) byAddress.set(symbol.address, [symbol]);
  }
  const functions = [...byAddress].map(([address, aliases]): FunctionSymbol => {
    const [{ thumb, file }] = aliases.sort(bestAliasFirst);
    let name: string | undefined;
    return {
      get name(): string {
        return (name ??= displayName(this));
      },
      aliases: [...new Set(aliases.map((alias) => alias.name))],
      address,
      thumb,
      sizeBytes: aliases.reduce((largest, alias) => Math.max(largest, alias.sizeBytes), 0),
      ...(file !== undefined && { file }),
    };
  });
  return functions;
}

/** How many functions have a name, in the whole image and in each file. */
type Owners = Map<string, number>;

function inFile(file: string, key: string): string {
  return `${file}\0${key}`;
}

function countOwners(functions: FunctionSymbol[], withMangled: boolean, demangle: Demangler): Owners {
  const owners: Owners = new Map();
  const count = (key: string): unknown => owners.set(key, (owners.get(key) ?? 0) + 1);
  for (const { aliases, file } of functions) {
    const names = aliases.flatMap((alias) => (!isMangled(alias) ? alias : withMangled ? demangle(alias) : []));
    for (const key of new Set(names.map(canonical))) {
      count(key);
      if (file !== undefined) count(inFile(file, key));
    }
  }
  return owners;
}

/** Prefers the name that a programmer wrote: `memcpy` to `__aeabi_memcpy`, a handler to its weak aliases. */
function bestAliasFirst(a: SymbolEntry, b: SymbolEntry): number {
  const underscores = ({ name }: SymbolEntry): number => (isMangled(name) ? 0 : name.search(/[^_.]|$/));
  return (
    underscores(a) - underscores(b) ||
    Number(a.binding === "weak") - Number(b.binding === "weak") ||
    a.name.length - b.name.length ||
    (a.name < b.name ? -1 : 1)
  );
}
