import type { Section } from "elfy";
import { InputError } from "../errors.js";
import { baseName } from "./names.js";
import { printable } from "./printable.js";

/** One defined symbol of `.symtab`. */
export interface SymbolEntry {
  name: string;
  /** Without the Thumb bit of a function. */
  address: number;
  sizeBytes: number;
  kind: "function" | "data" | "label";
  binding: "local" | "global" | "weak";
  thumb: boolean;
  /** The table names only the files of local symbols. */
  file: string | undefined;
  /** Absolute symbols have none. */
  section: Section | undefined;
}

const ENTRY_BYTES = 16;
const MAX_NAME_BYTES = 4096;
const MAX_FILE_NAME_CHARACTERS = 255;
const MAX_SYMBOLS = 1_000_000;
const MAX_NAMES_MIB = 64;
const UNDEFINED_SECTION = 0;
const TYPE_FILE = 4;
/** Old toolchains mark Thumb functions by this type and not by an odd address. */
const TYPE_THUMB_FUNCTION = 13;
const KINDS: Partial<Record<number, SymbolEntry["kind"]>> = {
  0: "label",
  1: "data",
  2: "function",
  [TYPE_THUMB_FUNCTION]: "function",
};
const BINDINGS = ["local", "global", "weak"] as const;

/** Checks the table now. The function that it returns reads the entries, sorted by address, and cannot fail. */
export function symbolReader(sections: Section[]): () => SymbolEntry[] {
  const table = sections.find(({ type }) => type === "symtab");
  if (!table) return () => [];
  const strings = sections[table.link];
  if (table.entsize !== ENTRY_BYTES || table.size % ENTRY_BYTES !== 0 || strings?.type !== "strtab") {
    throw new InputError("the symbol table is damaged");
  }
  const view = new DataView(table.data.buffer, table.data.byteOffset, table.data.length);
  const stringBytes = new Uint8Array(strings.data.buffer, strings.data.byteOffset, strings.data.length);
  const nameOf: NameOfEntry = (offset) => {
    const bytes = stringBytes.subarray(view.getUint32(offset, true)).subarray(0, MAX_NAME_BYTES);
    const end = bytes.indexOf(0);
    return end < 0 ? bytes : bytes.subarray(0, end);
  };
  checkSize(table.size / ENTRY_BYTES, nameOf);
  return () => readEntries(view, nameOf, sections).sort((a, b) => a.address - b.address);
}

type NameOfEntry = (offset: number) => Uint8Array;

/** Symbols may share the bytes of their names, so the size of the file does not bound them. */
function checkSize(symbolCount: number, nameOf: NameOfEntry): void {
  if (symbolCount > MAX_SYMBOLS) {
    throw new InputError(`the image has ${symbolCount} symbols, and the limit is ${MAX_SYMBOLS}; strip it`);
  }
  let spareBytes = MAX_NAMES_MIB * 2 ** 20;
  // It stops once the rest cannot be too long, which for most images is at once.
  for (let left = symbolCount; left * MAX_NAME_BYTES > spareBytes; left--) {
    spareBytes -= nameOf((left - 1) * ENTRY_BYTES).length;
    if (spareBytes < 0)
      throw new InputError(`the names of the symbols are over the limit of ${MAX_NAMES_MIB} MiB; strip it`);
  }
}

function readEntries(view: DataView, nameOf: NameOfEntry, sections: Section[]): SymbolEntry[] {
  const decoder = new TextDecoder();
  const entries: SymbolEntry[] = [];
  let file: string | undefined;
  for (let offset = 0; offset < view.byteLength; offset += ENTRY_BYTES) {
    const name = printable(decoder.decode(nameOf(offset)));
    const value = view.getUint32(offset + 4, true);
    const type = view.getUint8(offset + 12) & 0xf;
    const binding = BINDINGS[view.getUint8(offset + 12) >> 4] ?? "global";
    const sectionIndex = view.getUint16(offset + 14, true);
    if (type === TYPE_FILE) file = baseName(name).slice(0, MAX_FILE_NAME_CHARACTERS) || undefined;

    const kind = KINDS[type];
    if (kind === undefined || name === "" || sectionIndex === UNDEFINED_SECTION) continue;
    const thumbBit = kind === "function" ? value & 1 : 0;
    entries.push({
      name,
      address: value - thumbBit,
      sizeBytes: view.getUint32(offset + 8, true),
      kind,
      binding,
      thumb: thumbBit === 1 || type === TYPE_THUMB_FUNCTION,
      file: binding === "local" ? file : undefined,
      section: sections[sectionIndex],
    });
  }
  return entries;
}
