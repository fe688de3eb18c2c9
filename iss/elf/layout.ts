import { segmentEndAt, type Segment } from "./segments.js";
import { countUpTo, SpanIndex } from "./spans.js";
import type { SymbolEntry } from "./symbol-entries.js";

export type Content = "arm" | "thumb" | "data";

/** The stretch from one mapping symbol to the next. */
export interface Region {
  address: number;
  sizeBytes: number;
  content: Content;
  file: string | undefined;
}

const MAPPING_SYMBOL = /^\$[atd](\.|$)/;
const CONTENTS: Record<string, Content> = { a: "arm", t: "thumb", d: "data" };

/** Separates mapping symbols from named ones, and fills in what the table leaves unsaid about the latter. */
export function layOut(
  entries: SymbolEntry[],
  segments: readonly Segment[],
  thumbOnly: boolean,
): { symbols: SymbolEntry[]; regions: SpanIndex<Region> } {
  const marks = entries.filter((entry) => MAPPING_SYMBOL.test(entry.name) && bytesToSectionEnd(entry) > 0);
  const regions = new SpanIndex(
    marks.map((mark, index) => ({
      address: mark.address,
      sizeBytes: Math.min(bytesToSectionEnd(mark), (marks[index + 1]?.address ?? Infinity) - mark.address),
      content: CONTENTS[mark.name[1]],
      file: mark.file,
    })),
  );

  const symbols = entries.filter(({ name }) => !MAPPING_SYMBOL.test(name) && !name.startsWith(".L"));
  const sized = new SpanIndex(symbols.filter(({ kind, sizeBytes }) => kind !== "label" && sizeBytes > 0));
  for (const symbol of symbols) {
    const region = regions.at(symbol.address);
    if (symbol.kind === "label" && startsCode(symbol, region, sized.at(symbol.address))) {
      symbol.kind = "function";
      symbol.thumb = region?.content === "thumb" || symbol.address % 4 !== 0;
      symbol.address -= symbol.address & 1;
    }
    if (symbol.kind === "function") symbol.thumb ||= thumbOnly;
    // Mapping symbols are local, so they give away the file of a global function.
    if (symbol.kind === "function") symbol.file ??= region?.file;
  }
  symbols.sort((a, b) => a.address - b.address);

  const boundaries = symbols.filter(({ section }) => section !== undefined);
  for (const symbol of symbols) {
    if (symbol.sizeBytes > 0 || symbol.kind !== "function") continue;
    const { address, section } = symbol;
    const covering = sized.at(address);
    if (covering?.address === address) {
      symbol.sizeBytes = covering.sizeBytes;
      continue;
    }
    const end = section ? address + bytesToSectionEnd(symbol) : (segmentEndAt(segments, address) ?? address);
    symbol.sizeBytes = Math.min(end, boundaries[countUpTo(boundaries, address)]?.address ?? end) - address;
  }
  return { symbols, regions };
}

/** Zero for a symbol that is not inside a section of the target's memory. */
export function bytesToSectionEnd({ address, section }: SymbolEntry): number {
  return section?.flags.alloc && address >= section.addr ? Math.max(0, section.addr + section.size - address) : 0;
}

/** Hand-written assembly often has labels with neither type nor size. */
function startsCode(label: SymbolEntry, region: Region | undefined, covering: SymbolEntry | undefined): boolean {
  if (covering || bytesToSectionEnd(label) === 0) return false;
  return region ? region.content !== "data" : label.section?.flags.execinstr === true;
}
