/** Builds ELF files in memory. Each segment gets one section; symbols find theirs by address. */

export interface SegmentSpec {
  /** Where it runs. */
  address: number;
  bytes?: Uint8Array | number[];
  loadAddress?: number;
  memoryBytes?: number;
  /** Both default to true. */
  writable?: boolean;
  executable?: boolean;
  /** The program header's type. Default: PT_LOAD. */
  type?: number;
}

export interface SymbolSpec {
  /** `$a`, `$t` and `$d` make mapping symbols. */
  name: string;
  /** Odd for a Thumb function. */
  address: number;
  sizeBytes?: number;
  /** Default: function. */
  kind?: "function" | "data" | "label";
  /** Default: local if there is a file, else global. */
  binding?: "local" | "global" | "weak";
  file?: string;
}

export interface ElfSpec {
  /** Default: the first segment's address. */
  entry?: number;
  segments: SegmentSpec[];
  /** Without them the image is stripped. */
  symbols?: SymbolSpec[];
  /** Values by tag number: `{ 6: 2 }` says ARMv4T. */
  attributes?: Record<number, number | string>;
  /** Defaults: ET_EXEC and EM_ARM. */
  type?: number;
  machine?: number;
}

interface Section {
  type: number;
  bytes: Uint8Array;
  flags?: number;
  address?: number;
  sizeBytes?: number;
  link?: number;
  info?: number;
  entryBytes?: number;
}

const ABSOLUTE = 0xfff1;
const half = (value: number) => [value & 0xff, (value >>> 8) & 0xff];
const words = (...values: number[]) => values.flatMap((value) => [...half(value), ...half(value >>> 16)]);
const string = (text: string) => [...new TextEncoder().encode(text), 0];
const leb128 = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >>> 7)]);
const memoryBytes = (segment: SegmentSpec) => segment.memoryBytes ?? segment.bytes?.length ?? 0;

export function writeElf(spec: ElfSpec): Uint8Array {
  const sections: Section[] = spec.segments.map((segment) => ({
    type: segment.bytes?.length ? 1 : 8,
    bytes: Uint8Array.from(segment.bytes ?? []),
    flags: 2 | (segment.writable === false ? 0 : 1) | (segment.executable === false ? 0 : 4),
    address: segment.address,
    sizeBytes: segment.bytes?.length || memoryBytes(segment),
  }));
  // The zero-initialised tail of a segment is a section of its own.
  for (const segment of spec.segments) {
    const storedBytes = segment.bytes?.length ?? 0;
    if (storedBytes === 0 || memoryBytes(segment) <= storedBytes) continue;
    const [address, sizeBytes] = [segment.address + storedBytes, memoryBytes(segment) - storedBytes];
    sections.push({ type: 8, bytes: new Uint8Array(), flags: 3, address, sizeBytes });
  }
  if (spec.symbols) sections.push(...symbolSections(spec.symbols, sections));
  if (spec.attributes) sections.push({ type: 0x70000003, bytes: attributeBytes(spec.attributes) });

  let end = 52 + 32 * spec.segments.length;
  const offsets = sections.map(({ bytes }) => (end += (bytes.length + 3) & ~3) - ((bytes.length + 3) & ~3));
  const file = new Uint8Array(end + 40 * (sections.length + 1));
  file.set([0x7f, ...string("ELF").slice(0, 3), 1, 1, 1]);
  file.set([...half(spec.type ?? 2), ...half(spec.machine ?? 40)], 16);
  file.set(words(1, spec.entry ?? spec.segments[0]?.address ?? 0, 52, end, 0x05000200), 20);
  file.set([52, 32, spec.segments.length, 40, sections.length + 1, 0].flatMap(half), 40);

  spec.segments.forEach((segment, index) => {
    const { type = 1, address, loadAddress = address } = segment;
    const flags = 4 | (segment.writable === false ? 0 : 2) | (segment.executable === false ? 0 : 1);
    const sizes = [sections[index].bytes.length, memoryBytes(segment)];
    file.set(words(type, offsets[index], address, loadAddress, ...sizes, flags, 1), 52 + 32 * index);
  });
  sections.forEach((section, index) => {
    const { type, bytes, flags = 0, address = 0, sizeBytes = bytes.length, link = 0, info = 0 } = section;
    file.set(bytes, offsets[index]);
    const header = words(0, type, flags, address, offsets[index], sizeBytes, link, info, 1, section.entryBytes ?? 0);
    file.set(header, end + 40 * (index + 1));
  });
  return file;
}

function symbolSections(symbols: SymbolSpec[], sections: Section[]): Section[] {
  const strings = [0];
  const table = words(0, 0, 0, 0);
  const add = (name: string, value: number, sizeBytes: number, info: number, section: number) => {
    table.push(...words(strings.length, value, sizeBytes), info, 0, ...half(section));
    strings.push(...string(name));
  };
  const isMapping = ({ name }: SymbolSpec) => name.startsWith("$");
  const bindingOf = (symbol: SymbolSpec) => symbol.binding ?? (symbol.file || isMapping(symbol) ? "local" : "global");
  const addSymbol = (symbol: SymbolSpec) => {
    const { name, address, sizeBytes = 0, kind = isMapping(symbol) ? "label" : "function" } = symbol;
    const binding = ["local", "global", "weak"].indexOf(bindingOf(symbol));
    const index = sections.findIndex((s) => address >= s.address! && address < s.address! + s.sizeBytes!);
    add(name, address, sizeBytes, binding * 16 + ["label", "data", "function"].indexOf(kind), index + 1 || ABSOLUTE);
  };

  let file = "";
  for (const symbol of symbols.filter((symbol) => bindingOf(symbol) === "local")) {
    if ((symbol.file ?? "") !== file) add((file = symbol.file ?? ""), 0, 0, 4, ABSOLUTE);
    addSymbol(symbol);
  }
  const firstGlobal = table.length / 16;
  symbols.filter((symbol) => bindingOf(symbol) !== "local").forEach(addSymbol);
  return [
    { type: 2, bytes: Uint8Array.from(table), link: sections.length + 2, info: firstGlobal, entryBytes: 16 },
    { type: 3, bytes: Uint8Array.from(strings) },
  ];
}

function attributeBytes(attributes: Record<number, number | string>): Uint8Array {
  const tags = Object.entries(attributes).flatMap(([tag, value]) => [
    ...leb128(Number(tag)),
    ...(typeof value === "string" ? string(value) : leb128(value)),
  ]);
  const vendor = [...string("aeabi"), 1, ...words(tags.length + 5), ...tags];
  return Uint8Array.from([0x41, ...words(vendor.length + 4), ...vendor]);
}
