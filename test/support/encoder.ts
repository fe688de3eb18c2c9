/** Machine code from the decoder's own tables. */
import type { Architecture } from "../../iss/architecture.js";
import { decode } from "../../iss/decoder.js";
import { matches, type Encoding, type Fields } from "../../iss/encodings/encoding.js";
import { ENCODINGS } from "../../iss/encodings/table.js";
import { accessesMemory, isSystemAction, writesPc } from "../../iss/usage.js";
import { Random } from "./random.js";

export const ALWAYS = 14;

export function encodingsOf(thumb: boolean, architecture: Architecture = "ARMv4T") {
  const table = ENCODINGS[architecture];
  return thumb ? [...table.thumb, ...table.thumb32] : table.arm;
}

const ROWS_BY_NAME = [false, true].map((thumb) => {
  const rows = Object.keys(ENCODINGS).flatMap((architecture) => encodingsOf(thumb, architecture as Architecture));
  return new Map(rows.map((row) => [row.name, row]));
});

function rowNamed(thumb: boolean, name: string) {
  const row = ROWS_BY_NAME[Number(thumb)].get(name);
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
export function randomInstruction(
  random: Random,
  thumb: boolean,
  row: Encoding,
  choose = (): Fields => ({}),
  architecture: Architecture = "ARMv4T",
) {
  const fieldBits = withFields(row, 0, Object.fromEntries(row.fields.map(({ letter }) => [letter, -1])));
  for (let attempt = 0; ; attempt++) {
    // The chosen fields may be the very ones that the row leaves to others.
    const word = withFields(row, row.value | (random.word() & fieldBits), attempt < 20 ? choose() : {});
    if (matches(row, word)) return decode(word, Number(thumb), { architecture });
  }
}

const straightRowsBySet = new Map<string, Record<"computing" | "accessing", Encoding[]>>();

/** The rows with instructions that stay in the program's flow, by whether those touch memory. */
export function straightRows(thumb: boolean, architecture: Architecture) {
  const key = `${architecture} ${thumb}`;
  if (straightRowsBySet.has(key)) return straightRowsBySet.get(key)!;
  const random = new Random(0);
  const rows = { computing: [] as Encoding[], accessing: [] as Encoding[] };
  for (const row of encodingsOf(thumb, architecture)) {
    if (row.name === "it" || row.name === "bl first half") continue;
    const actions = Array.from(
      { length: 200 },
      () => randomInstruction(random, thumb, row, undefined, architecture).action,
    );
    const straight = actions.filter((action) => !isSystemAction(action) && !writesPc(action));
    if (straight.length > 0) rows[straight.some(accessesMemory) ? "accessing" : "computing"].push(row);
  }
  return straightRowsBySet.set(key, rows).get(key)!;
}

/** Each line starts with an instruction in hexadecimal: eight digits for ARM, four for Thumb. The rest is its text. */
export function machineCode(...lines: string[]) {
  return Buffer.concat(lines.map((line) => Buffer.from(/^([\da-f]{4}){1,2}\b/.exec(line)![0], "hex").reverse()));
}
