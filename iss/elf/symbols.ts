import type { Section } from "elfy";
import { hex32 } from "../bits.js";
import { InputError } from "../errors.js";
import type { Attributes } from "./attributes.js";
import { mergeFunctions, type FunctionSymbol } from "./functions.js";
import { bytesToSectionEnd, layOut, type Content, type Region } from "./layout.js";
import { canonical, isMangled, type Demangler } from "./names.js";
import { nearNames } from "./near-names.js";
import { ADDRESS, Pattern } from "./pattern.js";
import { printable } from "./printable.js";
import { segmentEndAt, type Segment } from "./segments.js";
import { countUpTo, SpanIndex } from "./spans.js";
import type { SymbolEntry } from "./symbol-entries.js";

export { splitPatterns } from "./names.js";
export type { FunctionSymbol };

export interface SymbolInfo {
  /** Demangled. */
  name: string;
  /** Even for a function. */
  address: number;
  sizeBytes: number;
  kind: "function" | "data" | "label";
  thumb: boolean;
  file?: string;
  local: boolean;
}

/** What the image's functions are built for. */
export interface CodeTarget extends Attributes {
  /** As on a Cortex-M, whatever a symbol's lowest bit says. */
  thumbOnly: boolean;
}

interface Tables {
  symbols: SymbolEntry[];
  regions: SpanIndex<Region>;
  functions: SpanIndex<FunctionSymbol>;
}

/** The names in an image. Nothing is read until it is asked for, and every name is safe to print. */
export class SymbolTable {
  private parsed: Tables | undefined;
  private readonly demangled = new Map<string, string>();
  /** Picking one address twice gives one object. */
  private readonly unnamedFunctions = new Map<number, FunctionSymbol>();

  constructor(
    private readonly readEntries: () => SymbolEntry[],
    private readonly segments: readonly Segment[],
    private readonly demangler: Demangler,
    readonly target: CodeTarget,
  ) {}

  /** Sorted by address, one for each address. */
  get functions(): readonly FunctionSymbol[] {
    return this.tables.functions.sorted;
  }

  /** Every named symbol, sorted by address. */
  get entries(): readonly SymbolEntry[] {
    return this.tables.symbols;
  }

  /** Those without code come first. */
  get readOnlySections(): Section[] {
    const sections = [...new Set(this.readEntries().flatMap(({ section }) => section ?? []))];
    return sections
      .filter(({ type, flags }) => type === "progbits" && flags.alloc && !flags.write)
      .sort((a, b) => Number(a.flags.execinstr ?? false) - Number(b.flags.execinstr ?? false));
  }

  /** The innermost function that contains `address`. */
  functionAt(address: number): FunctionSymbol | undefined {
    return this.tables.functions.at(address);
  }

  /** What the mapping symbols say is at `address`. */
  contentAt(address: number): Content | undefined {
    return this.tables.regions.at(address)?.content;
  }

  /** The functions that a name, a wildcard or an address picks, in address order. */
  matchFunctions(text: string): FunctionSymbol[] {
    if (ADDRESS.test(text)) return this.matchAddress(Number(text));
    const pattern = new Pattern(printable(text), this.demangle);
    if (pattern.address !== undefined) {
      const shown = this.functions[countUpTo(this.functions, pattern.address) - 1];
      if (shown?.name.trim() === text.trim()) return [shown];
    }
    const exact = pattern.selectExact(this.functions);
    if (exact.length === 0) return pattern.selectByWildcards(this.functions);
    // `A::get()` picks `A::get() const` only if there is no other.
    const whole = text.includes("(") ? exact.filter(({ name }) => canonical(name) === canonical(text)) : [];
    return whole.length > 0 ? whole : exact;
  }

  /** Like `matchFunctions`, but finding none is an error. */
  findFunctions(text: string): FunctionSymbol[] {
    const found = this.matchFunctions(text);
    if (found.length > 0) return found;
    const shown = printable(text);
    if (ADDRESS.test(text)) throw new InputError(`the address ${shown} is outside every segment of the image`);
    const unknown = `no function matches "${shown}"`;
    if (this.functions.length === 0) {
      throw new InputError(`${unknown}: the image is stripped, so pick functions by address, such as 0x8124`);
    }
    if (this.findSymbols(text).some(({ kind }) => kind === "data"))
      throw new InputError(`${unknown}: it is a variable`);
    const near = nearNames(new Pattern(shown, this.demangle).name, this.functions, this.demangle);
    const suggestion = near.length > 0 ? `; did you mean ${near.join(" or ")}?` : "";
    throw new InputError(`${unknown} (it may have been inlined, or dropped as unused)${suggestion}`);
  }

  /** Symbols of any kind, by raw name, demangled name or `file.c:name`. There are no wildcards here. */
  findSymbols(name: string): SymbolInfo[] {
    const candidates = this.tables.symbols.map((symbol) => ({
      symbol,
      aliases: [symbol.name],
      address: symbol.address,
      file: symbol.file,
    }));
    return new Pattern(printable(name), this.demangle).selectExact(candidates).map(({ symbol, address, file }) => ({
      name: this.demangle(symbol.name),
      address,
      sizeBytes: symbol.sizeBytes,
      kind: symbol.kind,
      thumb: symbol.thumb,
      ...(file !== undefined && { file }),
      local: symbol.binding === "local",
    }));
  }

  /** The values of the symbols with these raw names. It builds no index, so it is quick enough for every start. */
  valuesOf(names: readonly string[]): number[] {
    return this.readEntries().flatMap(({ name, address }) => (names.includes(name) ? address : []));
  }

  /** Such as `dct+0x1c`, or the address itself where no symbol covers it. */
  describe(address: number): string {
    const code = this.functionAt(address);
    const owner = code ?? this.dataAt(address);
    if (!owner) return hex32(address);
    const name = code ? code.name : this.demangle(owner.name);
    return address === owner.address ? name : `${name}+0x${(address - owner.address).toString(16)}`;
  }

  /** A variable that contains `address`, or else a label that is the last symbol before it in its section. */
  private dataAt(address: number): SymbolEntry | undefined {
    const before = this.tables.symbols.slice(0, countUpTo(this.tables.symbols, address));
    const variable = before.findLast((symbol) => symbol.kind === "data" && address < symbol.address + symbol.sizeBytes);
    if (variable) return variable;
    const inSection = before.filter((symbol) => address < symbol.address + bytesToSectionEnd(symbol));
    const nearest = inSection.filter((symbol) => symbol.address === inSection.at(-1)!.address);
    return nearest.every(({ sizeBytes }) => sizeBytes === 0) ? nearest[0] : undefined;
  }

  private matchAddress(value: number): FunctionSymbol[] {
    const address = value - (value % 2);
    const segmentEnd = segmentEndAt(this.segments, address);
    if (segmentEnd === undefined) return [];
    const thumb = this.target.thumbOnly || value % 4 !== 0 || this.contentAt(address) === "thumb";
    const known = this.functionAt(address) ?? this.unnamedFunctions.get(address + Number(thumb));
    if (known) return [known];

    const end = Math.min(segmentEnd, this.functions[countUpTo(this.functions, address)]?.address ?? Infinity);
    const unnamed = { name: hex32(address + Number(thumb)), aliases: [], address, thumb, sizeBytes: end - address };
    this.unnamedFunctions.set(address + Number(thumb), unnamed);
    return [unnamed];
  }

  private get tables(): Tables {
    if (!this.parsed) {
      const { symbols, regions } = layOut(this.readEntries(), this.segments, this.target.thumbOnly);
      const loaded = symbols.filter(
        ({ kind, address }) => kind === "function" && segmentEndAt(this.segments, address) !== undefined,
      );
      this.parsed = { symbols, regions, functions: new SpanIndex(mergeFunctions(loaded, this.demangle)) };
    }
    return this.parsed;
  }

  private readonly demangle = (symbol: string): string => {
    if (!isMangled(symbol)) return symbol;
    if (!this.demangled.has(symbol)) this.demangled.set(symbol, printable(this.demangler(symbol)));
    return this.demangled.get(symbol)!;
  };
}
