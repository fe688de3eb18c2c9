/** Disassembly of whole stretches of an image, guided by its symbols. */
import { hex32 } from "../iss/bits.js";
import type { Image } from "../iss/elf/image.js";
import type { Content } from "../iss/elf/layout.js";
import { segmentEndAt } from "../iss/elf/segments.js";
import type { FunctionSymbol } from "../iss/elf/symbols.js";
import { findVectorTable } from "../iss/m-profile/vector-table.js";
import { branchTableAfter, type BranchTable } from "./branch-table.js";
import { asData, CONDITION, type Disassembler, type Disassembly, littleEndianHex, wordOf } from "./disassembler.js";

export interface ListingLine {
  /** The name of the function that starts here. */
  label?: string;
  address: number;
  /** Hexadecimal, as a word or as halfwords. */
  encoding: string;
  text: string;
  /** The name of a branch's target, or the value of a literal. */
  comment?: string;
}

export interface Stretch {
  address: number;
  sizeBytes: number;
  /** Known for a function, also one that was picked by address. */
  thumb?: boolean;
  /** It has run, so it is code in that state whatever the symbols say. */
  isCode?: boolean;
}

const BRANCH = new RegExp(`^(?:b(?:lx?)?${CONDITION}(?:\\.w)?|cbn?z \\w+,) #(\\w+)$`);
const LITERAL_LOAD = new RegExp(`^v?ldr(d?)${CONDITION}(?:\\.w)? (\\w)[\\w, ]+ \\[pc(?:, #(-?)(\\w+))?\\]$`);

/** The functions that the patterns pick, in address order. */
export function selectFunctions({ symbols }: Image, patterns: readonly string[]): FunctionSymbol[] {
  const found = new Set(patterns.flatMap((pattern) => symbols.findFunctions(pattern)));
  return [...found].sort((a, b) => a.address - b.address);
}

export function* listCode(image: Image, stretches: readonly Stretch[], decode: Disassembler): Iterable<ListingLine> {
  for (const stretch of stretches) yield* listStretch(image, stretch, decode);
}

function* listStretch(image: Image, stretch: Stretch, decode: Disassembler): Iterable<ListingLine> {
  const { symbols } = image;
  /** Without mapping symbols, a word is known to be data once a load has referred to it. */
  const literals = new Set<number>();
  /** And an address is known to be code once a branch has. */
  const targets = new Set<number>();
  const tableByteAt = (address: number): number | undefined =>
    targets.has(address) || symbols.contentAt(address) === "thumb" ? undefined : storedBytes(image, address, 1)[0];
  let table: BranchTable | undefined;
  let itState: number | undefined;
  const contentAt = (address: number): Content => {
    if (stretch.isCode) return stretch.thumb ? "thumb" : "arm";
    const mapped = symbols.contentAt(address);
    if (mapped) return mapped;
    if (literals.has(address - (address % 4))) return "data";
    const strippedThumb =
      symbols.functions.length === 0 ? symbols.target.thumbOnly || image.entry % 2 === 1 : undefined;
    const thumb = stretch.thumb ?? symbols.functionAt(address)?.thumb ?? strippedThumb;
    return thumb === undefined ? "data" : thumb ? "thumb" : "arm";
  };

  const vectorsEnd = symbols.functions.length === 0 ? endOfVectors(image, stretch.address) : 0;
  for (let address = stretch.address; address < vectorsEnd; address += 4) literals.add(address);

  const end = stretch.address + stretch.sizeBytes;
  for (let address = stretch.address; address < end;) {
    if (table?.address === address) {
      yield* listTable(image, table);
      address += tableBytes(table);
      table = undefined;
      continue;
    }
    const content = contentAt(address);
    const ahead = storedBytes(image, address, Math.min(4, end - address));
    if (ahead.length === 0) return;
    const change = ahead.findIndex((_, offset) => contentAt(address + offset) !== content);
    const bytes = change < 0 ? ahead : ahead.subarray(0, change);
    const thumb = content === "thumb";
    const isCode = content !== "data" && address % (thumb ? 2 : 4) === 0;
    const found: Disassembly = isCode ? decode(bytes, address, thumb, itState) : asData(alignedUnit(bytes, address));
    const { text, sizeBytes } = found;
    itState = found.itState;
    if (/^tb[bh]/.test(text)) table = branchTableAfter(wordOf(bytes, true), address, tableByteAt);

    const owner = symbols.functionAt(address);
    const line: ListingLine = { address, encoding: encodingOf(bytes.subarray(0, sizeBytes), thumb), text };
    if (owner?.address === address) line.label = owner.name;
    const [, target] = BRANCH.exec(text) ?? [];
    if (target) targets.add(Number(target));
    const loaded = literalAddresses(text, address, thumb);
    for (const each of loaded) literals.add(each);
    const literal = loaded.length === 1 ? loaded[0] : undefined;
    line.comment = target
      ? nameOf(image, Number(target))
      : describeWord(image, text.startsWith(".word") ? address : literal, isCode);
    yield line;
    address += sizeBytes;
  }
}

/** If a Cortex-M's vector table starts at `start`: after its SP, each word is zero or points to Thumb code. */
function endOfVectors(image: Image, start: number): number {
  if (!image.symbols.target.thumbOnly || findVectorTable(image)?.address !== start) return start;
  for (let address = start + 4; ; address += 4) {
    const bytes = storedBytes(image, address, 4);
    const value = bytes.length === 4 ? wordOf(bytes, false) >>> 0 : NaN;
    if (value !== 0 && !(value % 2 === 1 && segmentEndAt(image.segments, value))) return address;
  }
}

/** With its padding. */
function tableBytes({ entryBytes, targets }: BranchTable): number {
  return 2 * Math.ceil((entryBytes * targets.length) / 2);
}

function* listTable(image: Image, table: BranchTable): Iterable<ListingLine> {
  const { entryBytes, targets } = table;
  for (let index = 0; index * entryBytes < tableBytes(table); index++) {
    const address = table.address + index * entryBytes;
    const bytes = storedBytes(image, address, entryBytes);
    if (bytes.length === 0) return;
    const target = targets.at(index);
    const comment = target === undefined ? undefined : `${hex32(target)} ${nameOf(image, target) ?? ""}`.trimEnd();
    yield { address, encoding: littleEndianHex(bytes), text: asData(bytes).text, comment };
  }
}

/** Of the words that it loads relative to PC. */
function literalAddresses(text: string, address: number, thumb: boolean): number[] {
  const load = LITERAL_LOAD.exec(text);
  if (!load) return [];
  const [, dual, bank, minus, offset = "0"] = load;
  const base = thumb ? (address + 4) & ~3 : address + 8;
  const first = (base + (minus ? -Number(offset) : Number(offset))) >>> 0;
  return dual || bank === "d" ? [first, first + 4] : [first];
}

/** What the word at `address` points to, and its value if that is not on the line already. */
function describeWord(image: Image, address: number | undefined, withValue: boolean): string | undefined {
  if (address === undefined || address % 4 !== 0) return undefined;
  const bytes = storedBytes(image, address, 4);
  if (bytes.length < 4) return undefined;
  const value = Buffer.from(bytes).readUInt32LE();
  const thumbEntry = value % 2 === 1 && image.symbols.functionAt(value)?.address === value - 1;
  const name = nameOf(image, thumbEntry ? value - 1 : value);
  return withValue ? `=${hex32(value)} ${name ?? ""}`.trimEnd() : name;
}

function nameOf({ segments, symbols }: Image, address: number): string | undefined {
  if (segmentEndAt(segments, address) === undefined) return undefined;
  const name = symbols.describe(address);
  return name === hex32(address) ? undefined : `<${name}>`;
}

/** Shorter than asked for at the end of a segment's contents. */
function storedBytes({ segments }: Image, address: number, lengthBytes: number): Uint8Array {
  for (const { runAddress, loadAddress, bytes } of segments) {
    const start = [runAddress, loadAddress].find((base) => address >= base && address < base + bytes.length);
    if (start !== undefined) return bytes.subarray(address - start, address - start + lengthBytes);
  }
  return new Uint8Array();
}

function alignedUnit(bytes: Uint8Array, address: number): Uint8Array {
  const sizeBytes = [4, 2].find((size) => size <= bytes.length && address % size === 0) ?? 1;
  return bytes.subarray(0, sizeBytes);
}

function encodingOf(bytes: Uint8Array, thumb: boolean): string {
  const parts = thumb && bytes.length === 4 ? [bytes.subarray(0, 2), bytes.subarray(2)] : [bytes];
  return parts.map(littleEndianHex).join(" ");
}
