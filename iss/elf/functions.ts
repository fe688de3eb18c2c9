import { hex32 } from "../bits.js";
import { canonical, isMangled, type Demangler } from "./names.js";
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
    const byName = (owners[mangled ? "mangled" : "plain"] ??= groupByName(functions, mangled, demangle));
    const name = mangled ? demangle(alias) : alias;
    const rivals = [...byName.get(canonical(name))!].filter((other) => other.address !== address);
    if (rivals.length === 0) return name;
    if (file === undefined) return `${name}@${hex32(address)}`;
    return rivals.some((rival) => rival.file === file) ? `${file}:${name}@${hex32(address)}` : `${file}:${name}`;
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

type Owners = Map<string, Set<FunctionSymbol>>;

function groupByName(functions: FunctionSymbol[], withMangled: boolean, demangle: Demangler): Owners {
  const owners: Owners = new Map();
  for (const owner of functions) {
    for (const alias of owner.aliases) {
      if (isMangled(alias) && !withMangled) continue;
      const key = canonical(isMangled(alias) ? demangle(alias) : alias);
      owners.set(key, (owners.get(key) ?? new Set<FunctionSymbol>()).add(owner));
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
