import { Capstone, Const, loadCapstone } from "capstone-wasm";
import { expect, test } from "vitest";
import { rotateRight } from "../../../iss/bits.js";
import type { Branch } from "../../../iss/instruction.js";
import { decode } from "../../../iss/decoder.js";
import { matches, type BitPattern, type Encoding } from "../../../iss/encodings/encoding.js";
import { ENCODINGS } from "../../../iss/encodings/table.js";
import { encodingsOf, randomInstruction } from "../../support/encoder.js";
import { Random, seeds } from "../../support/random.js";
import { CONDITIONS, readText, summarise } from "./summary.js";

/** Whether some word fits `pattern` and none of the `exceptions`. */
function hasWord(pattern: BitPattern, [first, ...rest]: BitPattern[]): boolean {
  if (!first) return true;
  if ((pattern.value ^ first.value) & pattern.mask & first.mask) return hasWord(pattern, rest);
  const open = first.mask & ~pattern.mask;
  const bit = open & -open;
  return (
    bit !== 0 &&
    [0, bit].some((value) => hasWord({ mask: pattern.mask | bit, value: pattern.value | value }, [first, ...rest]))
  );
}

const TABLES = Object.entries(ENCODINGS).flatMap(([architecture, table]) =>
  Object.entries(table).map(([set, rows]) => ({ architecture, set, rows: rows as Encoding[] })),
);

test.each(TABLES)("no word fits two rows of $architecture, $set", ({ rows }) => {
  const overlaps = rows.flatMap((row, index) =>
    rows.slice(0, index).flatMap((other) => {
      if ((row.value ^ other.value) & row.mask & other.mask) return [];
      const both = { mask: row.mask | other.mask, value: row.value | other.value };
      return hasWord(both, [...row.exceptions, ...other.exceptions]) ? [`${row.name} and ${other.name}`] : [];
    }),
  );
  expect(overlaps).toEqual([]);
  expect(rows.filter((row) => !hasWord(row, row.exceptions))).toEqual([]);
});

await loadCapstone();
const engines = [Const.CS_MODE_ARM, Const.CS_MODE_THUMB].map((mode) => {
  const engine = new Capstone(Const.CS_ARCH_ARM, mode);
  engine.setOption(Const.CS_OPT_SYNTAX, Const.CS_OPT_SYNTAX_NOREGNAME);
  return engine;
});

const ADDRESS = 0x4000000;

function capstoneText(word: number, thumb: boolean) {
  const bytes = new Uint8Array(Uint32Array.of(word).buffer, 0, thumb ? 2 : 4);
  try {
    const [{ mnemonic, opStr }] = engines[Number(thumb)].disasm(bytes, { address: ADDRESS, count: 1 });
    return `${mnemonic} ${opStr}`;
  } catch {
    return undefined;
  }
}

/** Returns whether both had an opinion. */
function compare(word: number, thumb: boolean, differences: string[]) {
  const ours = summarise(decode(word, ADDRESS + Number(thumb), { architecture: "ARMv4T" }));
  const text = ours && capstoneText(word, thumb);
  const theirs = text && readText(text, thumb);
  if (text && theirs !== ours) differences.push(`${word.toString(16)} ${text}: "${ours}" against "${theirs}"`);
  return text !== undefined;
}

test("capstone reads every Thumb instruction as the decoder does", () => {
  const differences: string[] = [];
  let compared = 0;
  // BL is left out, as capstone does not take its halves apart.
  for (let word = 0; word < 0xf000; word++) compared += Number(compare(word, true, differences));
  expect(differences.slice(0, 10)).toEqual([]);
  expect(compared).toBeGreaterThan(55_000);
});

test.each(encodingsOf(false).filter(({ name }) => name !== "hlt"))(
  "capstone reads $name as the decoder does",
  (row) => {
    const differences: string[] = [];
    const random = new Random(seeds(1)[0]);
    const compared = seeds(600).filter(() => compare(randomInstruction(random, false, row).word, false, differences));
    expect(differences.slice(0, 10)).toEqual([]);
    expect(compared.length).toBeGreaterThan(200);
  },
);

test("the rows miss no instruction that capstone knows from ARMv4T", () => {
  const names = "and|eor|sub|rsb|add|adc|sbc|rsc|orr|bic|lsl|lsr|asr|ror|mul|mla|[su]m(ull|lal)|b|bl|svc|ld[mr]|st[mr]";
  const known = new RegExp(`^(${names}|push|pop)(s|s?[bh]|[id][ab])?(${CONDITIONS.join("|")})? `);
  const isMissed = (word: number, thumb: boolean) =>
    !encodingsOf(thumb).some((row) => matches(row, word)) && known.test(capstoneText(word, thumb) ?? "");
  const random = new Random(0);
  expect(
    seeds(50_000)
      .map(() => random.below(0xf0000000))
      .filter((word) => isMissed(word, false)),
  ).toEqual([]);
  // Capstone would remember an `it`.
  const halfwords = Array.from({ length: 0x10000 }, (_, word) => word).filter((word) => word >> 8 !== 0xbf);
  expect(halfwords.filter((word) => isMissed(word, true))).toEqual([]);
});

const cortexEngine = new Capstone(Const.CS_ARCH_ARM, Const.CS_MODE_THUMB | Const.CS_MODE_MCLASS);

/** The tests against QEMU only branch over one instruction. */
test.each(encodingsOf(true, "ARMv7-M").filter(({ name }) => /^(bl|b\.w.*|cbz.*)$/.test(name)))(
  "capstone finds the same destination for $name",
  (row) => {
    const random = new Random(seeds(1)[0]);
    for (let count = 0; count < 300; count++) {
      const { word } = randomInstruction(random, true, row, undefined, "ARMv7-M");
      const { action, pcValue, condition } = decode(word, ADDRESS + 1, { architecture: "ARMv7-M" });
      const bytes = new Uint8Array(Uint32Array.of(row.sizeBytes === 4 ? rotateRight(word, 16) : word).buffer);
      const [{ mnemonic, opStr }] = cortexEngine.disasm(bytes, { address: ADDRESS, count: 1 });
      expect(pcValue + (action as Branch).offsetBytes).toBe(Number(opStr.replace(/.*#/, "")));
      if (row.name === "b.w conditional") expect(mnemonic).toBe(`b${CONDITIONS[condition]}.w`);
    }
  },
);

test("ARMv6-M has no 32-bit instructions but BL, MRS, MSR and the barriers, and neither CBZ nor IT", () => {
  const later = encodingsOf(true, "ARMv7E-M").filter((row) => !encodingsOf(true, "ARMv6-M").includes(row));
  const random = new Random(0);
  const kinds = later.map(
    (row) => decode(randomInstruction(random, true, row).word, 1, { architecture: "ARMv6-M" }).action.kind,
  );
  expect(new Set(kinds)).toEqual(new Set(["undefined"]));
  expect(ENCODINGS["ARMv6-M"].thumb32.map(({ name }) => name)).toEqual(["bl", "msr", "mrs", "barrier"]);
});
