/** What the mutation tests of all parsers share. It runs in the capped process, so it asserts with Node's own module. */
import assert from "node:assert/strict";
import { InputError } from "../../iss/errors.js";
import type { Random } from "../support/random.js";

/** Says how the input fared, such as `accepted`. Throwing is a failure. */
type Verdict = string | Promise<string>;

export interface Target {
  mutate(random: Random): Verdict;
  /** Input that is small for the work that it asks for, which chance would not find. */
  extremes: Record<string, () => Verdict>;
}

export const ONE_LINE = /^[^\p{Cc}\p{Cf}\p{Zl}\p{Zp}]+$/u;

/** `use` may fail only by refusing its input, in one line. */
export async function verdictOf(use: () => unknown) {
  try {
    await use();
    return "accepted";
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    assert.match(error.message, ONE_LINE);
    return `refused: ${error.message}`;
  }
}

export function repeated<Item>(length: number, item: (index: number) => Item) {
  return Array.from({ length }, (_, index) => item(index));
}

/** As a disk, a transfer or an editor damages a file. */
export function damage(random: Random, bytes: Uint8Array) {
  const at = random.below(bytes.length);
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at + random.pick([0, 1, 1, 1, 4, 64]))];
  const inserted = random.pick([[], [random.below(256)], [bytes[at] ^ (1 << random.below(8))], before.subarray(-40)]);
  return Buffer.concat(random.chance(0.1) ? [before] : [before, Uint8Array.from(inserted), after]);
}
