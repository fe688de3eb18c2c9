/** Machine code from the decoder's own tables. */
import { decode } from "../../iss/decoder.js";
import { matches, type Encoding, type Fields } from "../../iss/encodings/encoding.js";
import { ENCODINGS } from "../../iss/encodings/table.js";
import type { Random } from "./random.js";

export const ALWAYS = 14;

export const encodingsOf = (thumb: boolean) => ENCODINGS.ARMv4T[thumb ? "thumb" : "arm"];

function rowNamed(thumb: boolean, name: string) {
  const row = encodingsOf(thumb).find((each) => each.name === name);
  if (!row) throw new Error(`there is no encoding ${name}`);
  return row;
}

/** Puts `fields` into `word`, cutting each to its width. */
function withFields(row: Encoding, word: number, fields: Fields) {
  const rest = { ...fields };
  for (const { letter, shift, widthBits } of row.fields.toReversed()) {
    if (rest[letter] === undefined) continue;
    const mask = (2 ** widthBits - 1) << shift;
    word = (word & ~mask) | ((rest[letter] << shift) & mask);
    rest[letter] >>= widthBits;
  }
  return word >>> 0;
}

/** Fields default to zero, and the condition to "always". */
export function encode(thumb: boolean, name: string, fields: Fields = {}) {
  const row = rowNamed(thumb, name);
  return withFields(row, row.value, { c: ALWAYS, ...fields });
}

/** An instruction of the row, with random bits in all but the fields that `choose` gives. */
export function randomInstruction(random: Random, thumb: boolean, name: string, choose = (): Fields => ({})) {
  const row = rowNamed(thumb, name);
  const fieldBits = withFields(row, 0, Object.fromEntries(row.fields.map(({ letter }) => [letter, -1])));
  for (;;) {
    const word = withFields(row, row.value | (random.word() & fieldBits), choose());
    if (matches(row, word)) return decode(word, Number(thumb), { architecture: "ARMv4T" });
  }
}

/** The rows that neither touch memory nor leave the program's flow. */
export function computingRows(thumb: boolean) {
  const pattern = /^(alu|shift|add|adr|mul|mrs|msr)/;
  return encodingsOf(thumb).flatMap(({ name }) => (pattern.test(name) ? [name] : []));
}

export function accessingRows(thumb: boolean) {
  return encodingsOf(thumb).flatMap(({ name }) => (/^(ld|swp|push|pop)/.test(name) ? [name] : []));
}

/** Each line starts with an instruction in hexadecimal: eight digits for ARM, four for Thumb. The rest is its text. */
export function machineCode(...lines: string[]) {
  return Buffer.concat(lines.map((line) => Buffer.from(/^([\da-f]{4}){1,2}\b/.exec(line)![0], "hex").reverse()));
}
