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
  return () => readEntries(table.data, strings.data, sections).sort((a, b) => a.address - b.address);
}

function readEntries(table: Uint8Array, stringTable: Uint8Array, sections: Section[]): SymbolEntry[] {
  const view = new DataView(table.buffer, table.byteOffset, table.length);
  const strings = new Uint8Array(stringTable.buffer, stringTable.byteOffset, stringTable.length);
  const decoder = new TextDecoder();
  const nameAt = (offset: number): string => {
    const bytes = strings.subarray(offset, offset + MAX_NAME_BYTES);
    const end = bytes.indexOf(0);
    return printable(decoder.decode(end < 0 ? bytes : bytes.subarray(0, end)));
  };

  const entries: SymbolEntry[] = [];
  let file: string | undefined;
  for (let offset = 0; offset < table.length; offset += ENTRY_BYTES) {
    const name = nameAt(view.getUint32(offset, true));
    const value = view.getUint32(offset + 4, true);
    const type = table[offset + 12] & 0xf;
    const binding = BINDINGS[table[offset + 12] >> 4] ?? "global";
    const sectionIndex = view.getUint16(offset + 14, true);
    if (type === TYPE_FILE) file = baseName(name) || undefined;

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
