/** Finds the image's symbols by the rules of C's linkage. */
import { printable } from "../../../iss/elf/printable.js";
import type { SymbolEntry } from "../../../iss/elf/symbol-entries.js";
import type { CodeTarget, FunctionSymbol, SymbolTable } from "../../../iss/elf/symbols.js";

/** A pointer to a Thumb function is odd. */
export function pointerTo({ address, thumb }: SymbolEntry): number {
  return address + Number(thumb);
}

export class ImageSymbols {
  /** `strip --strip-debug` removes the names of files. A static of any file may then be taken for the wanted one. */
  readonly knowsFiles: boolean;
  private readonly byName = new Map<string, SymbolEntry[]>();
  private readonly literals = new Map<string, Set<number>>();
  private readOnlySections: SymbolTable["readOnlySections"] | undefined;

  constructor(
    private readonly symbols: SymbolTable,
    readonly isRam: (address: number) => boolean,
  ) {
    this.knowsFiles = symbols.entries.some(({ file }) => file !== undefined);
    for (const entry of symbols.entries) {
      if (!this.byName.get(entry.name)?.push(entry)) this.byName.set(entry.name, [entry]);
    }
  }

  get target(): CodeTarget {
    return this.symbols.target;
  }

  /** The linker makes hidden symbols local, but gives them no file. */
  global(name: string): SymbolEntry | undefined {
    const named = this.byName.get(printable(name)) ?? [];
    return named.find(({ binding }) => binding !== "local") ?? named.find(({ file }) => file === undefined);
  }

  pointerToGlobal(name: string): number | undefined {
    const entry = this.global(name);
    return entry && pointerTo(entry);
  }

  /** There are several if the image has several files of that name. */
  statics(file: string, name: string): SymbolEntry[] {
    return (this.byName.get(printable(name)) ?? []).filter((entry) => this.isStaticOf(entry, file));
  }

  /** gcc calls a function's static `name.N`, and a clone of a function `name.part.N` or the like. */
  suffixed(file: string, name: string): SymbolEntry[] {
    return this.symbols.entries.filter((entry) => this.isStaticOf(entry, file) && entry.name.startsWith(`${name}.`));
  }

  hasFile(file: string): boolean {
    return this.symbols.entries.some((entry) => entry.file === file);
  }

  functionOf(entry: SymbolEntry | undefined): FunctionSymbol | undefined {
    return entry?.kind === "function" ? this.symbols.functionAt(entry.address) : undefined;
  }

  /** What the image holds for a symbol before it runs. Nothing stands for zeros. */
  contentsOf({ section, address, sizeBytes }: SymbolEntry): Buffer | undefined {
    if (!section || section.type === "nobits") return undefined;
    return asBuffer(section.data).subarray(address - section.addr, address - section.addr + sizeBytes);
  }

  /** Where the image's read-only data has these bytes. A place that the file's own code points to is best. */
  findConstant(bytes: Buffer, alignBytes: number, file: string): number | undefined {
    const found: number[] = [];
    for (const { addr, data } of (this.readOnlySections ??= this.symbols.readOnlySections)) {
      const contents = asBuffer(data);
      for (let at = contents.indexOf(bytes); at >= 0; at = contents.indexOf(bytes, at + 1)) {
        if ((addr + at) % alignBytes === 0) found.push(addr + at);
      }
    }
    if (found.length < 2) return found[0];
    const literals = this.literalsOf(file);
    return found.find((address) => literals.has(address)) ?? found[0];
  }

  private literalsOf(file: string): Set<number> {
    if (this.literals.has(file)) return this.literals.get(file)!;
    const words = new Set<number>();
    for (const entry of this.symbols.entries.filter((each) => each.file === file && each.kind === "function")) {
      const code = this.contentsOf(entry) ?? Buffer.alloc(0);
      for (let at = -entry.address & 3; at + 4 <= code.length; at += 4) {
        if (this.symbols.contentAt(entry.address + at) === "data") words.add(code.readUInt32LE(at));
      }
    }
    return this.literals.set(file, words).get(file)!;
  }

  private isStaticOf({ binding, file }: SymbolEntry, wanted: string): boolean {
    return binding === "local" && (file === wanted || !this.knowsFiles);
  }
}

function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
