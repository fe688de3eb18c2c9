import { hex32 } from "../bits.js";
import { InputError } from "../errors.js";
import { findVectorTable } from "../m-profile/vector-table.js";
import { readAttributes, type Attributes } from "./attributes.js";
import { readHeaders } from "./headers.js";
import type { Demangler } from "./names.js";
import { readSegments, segmentEndAt, type Segment } from "./segments.js";
import { symbolReader } from "./symbol-entries.js";
import { SymbolTable } from "./symbols.js";

export type { Segment };

export interface Image extends Attributes {
  /** Bit 0 is set if it is Thumb code. */
  entry: number;
  segments: Segment[];
  symbols: SymbolTable;
}

/**
 * The image keeps views of `bytes`. Without `demangle`, C++ names stay mangled.
 * Errors do not name the file; the caller puts its name first.
 */
export function parseImage(bytes: Uint8Array, demangle: Demangler = (name) => name): Image {
  const { entry, hardFloat, loads, sections } = readHeaders(bytes);
  const segments = readSegments(loads);
  const attributes = readAttributes(sections);
  // Some linker scripts discard the attributes.
  attributes.hardFloat ||= hardFloat;
  const [readEntries, { architecture }] = [symbolReader(sections), attributes];
  const withSymbols = (thumbOnly: boolean): Image => {
    const symbols = new SymbolTable(readEntries, segments, demangle, { ...attributes, thumbOnly });
    return { entry, segments, ...attributes, symbols };
  };
  const image = withSymbols(architecture?.includes("-M") ?? findVectorTable(withSymbols(false)) !== undefined);
  // A Cortex-M starts from its vector table, so vendors' linker scripts need no ENTRY.
  const hasEntry = segmentEndAt(segments, entry - (entry & 1)) !== undefined;
  if (hasEntry || (image.symbols.target.thumbOnly && findVectorTable(image))) return image;
  throw new InputError(`the entry point ${hex32(entry)} is outside every segment; check ENTRY in the linker script`);
}
