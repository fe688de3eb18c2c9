import type { DecodeMode } from "../architecture.js";
import type { Action } from "../instruction.js";

/** The value of each lettered field of a pattern. The letter `c` is always the condition. */
export type Fields = Record<string, number>;

export interface BitPattern {
  mask: number;
  value: number;
}

export interface Encoding extends BitPattern {
  name: string;
  sizeBytes: number;
  /** Parts of the pattern's space that are something else. */
  exceptions: BitPattern[];
  fields: { letter: string; shift: number; widthBits: number }[];
  /** Of `pcValue`, which the instruction would read from PC, only bit 1 is given. */
  build(fields: Fields, pcValue: number, mode: DecodeMode): Action;
}

const UNCONDITIONAL_SPACE = "1111 ---- ---- ---- ---- ---- ---- ----";

/** `pattern` gives the highest bit first: 0, 1, a field's letter, or `-` for a bit that is ignored. */
export function encoding(name: string, pattern: string, build: Encoding["build"], except: string[] = []): Encoding {
  const bits = pattern.replaceAll(" ", "");
  const fields = [...bits.matchAll(/([a-zA-Z])\1*/g)].map(({ 0: run, index }) => ({
    letter: run[0],
    shift: bits.length - index - run.length,
    widthBits: run.length,
  }));
  const exceptions = [...except, ...(bits.startsWith("cccc") ? [UNCONDITIONAL_SPACE] : [])].map(fixedBits);
  return { name, sizeBytes: bits.length / 8, ...fixedBits(pattern), exceptions, fields, build };
}

export function matches(row: Encoding, word: number): boolean {
  return (word & row.mask) === row.value && !row.exceptions.some(({ mask, value }) => (word & mask) === value);
}

export function findRow(rows: readonly Encoding[], word: number): Encoding | undefined {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if ((word & row.mask) === row.value && matches(row, word)) return row;
  }
  return undefined;
}

/** Runs of one letter are joined, the highest first. */
export function readFields(row: Encoding, word: number): Fields {
  const fields: Fields = {};
  for (const { letter, shift, widthBits } of row.fields) {
    fields[letter] = ((fields[letter] ?? 0) << widthBits) | ((word >>> shift) & ((1 << widthBits) - 1));
  }
  return fields;
}

function fixedBits(pattern: string): BitPattern {
  const bits = pattern.replaceAll(" ", "");
  return {
    mask: parseInt(bits.replace(/[01]/g, "1").replace(/[^1]/g, "0"), 2) | 0,
    value: parseInt(bits.replace(/[^1]/g, "0"), 2) | 0,
  };
}
