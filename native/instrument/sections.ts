/** A module as sections that can be read, added to and written again. */
import { ByteReader } from "../wasm/byte-reader.js";
import { ByteWriter } from "../wasm/byte-writer.js";
import { Kind, MAGIC_AND_VERSION, Section } from "../wasm/module.js";
import { END, readInstruction, UnknownFeature, type WasmInstruction } from "./instructions.js";

/** The order in a file, which is not that of the numbers. Custom sections are dropped. */
const SECTION_ORDER = [1, 2, 3, 4, 5, 13, 6, 7, 8, 9, 12, 10, 11];

export interface FunctionBody {
  /** Runs of locals, as a count and a type. */
  locals: [number, number][];
  /** The index of the first local that is not in use. */
  freeLocal: number;
  instructions: WasmInstruction[];
}

export class Sections {
  /** How many of each `Kind` are imported. */
  readonly importCounts = [0, 0, 0, 0];
  /** The indices of the globals that can change. */
  readonly mutableGlobals: number[] = [];
  private readonly contents = new Map<number, Uint8Array>();

  constructor(wasm: Uint8Array) {
    const reader = new ByteReader(wasm.subarray(MAGIC_AND_VERSION.length));
    while (!reader.done) this.contents.set(reader.byte(), reader.sized());
    this.items(Section.import, (item) => this.readImport(item));
    let index = this.importCounts[Kind.global];
    this.items(Section.global, (item) => {
      if (item.take(2)[1] === 1) this.mutableGlobals.push(index);
      index++;
      while (readInstruction(item).opcode !== END);
    });
  }

  /** The index of each exported function. */
  exportedFunctions(): Map<string, number> {
    const all = this.items(Section.export, (item) => [item.sized(), item.byte(), item.unsigned()] as const);
    const functions = all.filter(([, kind]) => kind === Kind.function);
    return new Map(functions.map(([name, , index]) => [new TextDecoder().decode(name), index]));
  }

  bodies(): FunctionBody[] {
    const parameterCounts = this.items(Section.type, (item) => {
      item.byte();
      return [item.sized(), item.sized()][0].length;
    });
    const types = this.items(Section.function, (item) => item.unsigned());
    return this.items(Section.code, (item) => new ByteReader(item.sized())).map((body, index) => {
      const locals = body.list((): [number, number] => [body.unsigned(), body.byte()]);
      const instructions: WasmInstruction[] = [];
      while (!body.done) instructions.push(readInstruction(body));
      const freeLocal = locals.reduce((sum, [count]) => sum + count, parameterCounts[types[index]]);
      return { locals, freeLocal, instructions };
    });
  }

  /** Adds an item, and returns its index among those of the section. */
  append(section: number, write: (item: ByteWriter) => void): number {
    const reader = new ByteReader(this.contents.get(section) ?? Uint8Array.of(0));
    const count = reader.unsigned();
    const contents = new ByteWriter().unsigned(count + 1).append(reader.bytes.subarray(reader.offset));
    write(contents);
    this.contents.set(section, contents.bytes);
    return count;
  }

  replace(section: number, contents: Uint8Array | undefined): void {
    if (contents) this.contents.set(section, contents);
    else this.contents.delete(section);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const module = new ByteWriter().append(MAGIC_AND_VERSION);
    for (const id of SECTION_ORDER) if (this.contents.has(id)) module.byte(id).sized(this.contents.get(id)!);
    return module.bytes;
  }

  private items<Item>(section: number, readItem: (reader: ByteReader) => Item): Item[] {
    const reader = new ByteReader(this.contents.get(section) ?? Uint8Array.of(0));
    return reader.list(() => readItem(reader));
  }

  private readImport(item: ByteReader): void {
    item.sized();
    item.sized();
    const kind = item.byte();
    if (kind >= this.importCounts.length) throw new UnknownFeature("exception handling");
    this.importCounts[kind]++;
    if (kind === Kind.function) item.unsigned();
    else if (kind === Kind.global) item.take(2);
    else {
      if (kind === Kind.table) item.byte();
      const hasMaximum = item.byte() & 1;
      for (let limit = 0; limit <= hasMaximum; limit++) item.unsigned();
    }
  }
}
