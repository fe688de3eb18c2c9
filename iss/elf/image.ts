import { hex32 } from "../bits.js";
import { InputError } from "../errors.js";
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
  const { entry, loads, sections } = readHeaders(bytes);
  const segments = readSegments(loads);
  if (segmentEndAt(segments, entry - (entry & 1)) === undefined) {
    throw new InputError(`the entry point ${hex32(entry)} is outside every segment; check ENTRY in the linker script`);
  }
  const symbols = new SymbolTable(symbolReader(sections), segments, demangle);
  return { entry, segments, ...readAttributes(sections), symbols };
}
