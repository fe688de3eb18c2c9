/** The whole-word forms of the parallel instructions, against their definition lane by lane. */
import { expect, test } from "vitest";
import { decode } from "../../../iss/decoder.js";
import type { Formula } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import { fold } from "../../../iss/term.js";
import { encode } from "../../support/encoder.js";
import { Random } from "../../support/random.js";

const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0x81, 0xfe, 0xff];
const KINDS = ["wrapping", "saturating", "halving"];
/** With the sign of the second operand in each lane, lowest first. */
const OPERATIONS: [name: string, opcode: number, signs: number[]][] = [
  ["add8", 0, [1, 1, 1, 1]],
  ["add16", 1, [1, 1]],
  ["asx", 2, [-1, 1]],
  ["sub8", 4, [-1, -1, -1, -1]],
  ["sub16", 5, [-1, -1]],
  ["sax", 6, [1, -1]],
];

function byLanes(signs: number[], unsigned: boolean, kind: string, left: number, right: number) {
  const widthBits = 32 / signs.length;
  const lowest = unsigned ? 0 : -(2 ** (widthBits - 1));
  const lane = (value: number, index: number) => (((value >>> (index * widthBits)) - lowest) % 2 ** widthBits) + lowest;
  let [result, flags] = [0, 0];
  signs.forEach((sign, index) => {
    const exact = lane(left, index) + sign * lane(right, signs[0] === signs[1] ? index : 1 - index);
    const saturated = Math.max(lowest, Math.min(lowest + 2 ** widthBits - 1, exact));
    const value = kind === "wrapping" ? exact : kind === "halving" ? exact >> 1 : saturated;
    result |= (value & (2 ** widthBits - 1)) << (index * widthBits);
    if (exact >= (unsigned && sign > 0 ? 2 ** widthBits : 0))
      flags |= (2 ** (widthBits / 8) - 1) << ((index * widthBits) / 8);
  });
  return [[2, result], ...(kind === "wrapping" ? [[Slot.greaterOrEqual, flags]] : [])];
}

test.each(OPERATIONS)("the six forms of %s", (_, o, signs) => {
  const random = new Random(o);
  const operand = () => [0, 8, 16, 24].reduce((word, shift) => word | (random.pick(EDGE_BYTES) << shift), 0);
  for (const U of [0, 1]) {
    for (const [k, kind] of KINDS.entries()) {
      const word = encode(true, "parallel", { o, U, k, n: 0, m: 1, d: 2 });
      const { assignments } = decode(word, 1, { architecture: "ARMv7E-M" }).action as Formula;
      const pairs = Array.from({ length: 200 }, (_, index) => [operand(), index % 2 ? operand() : random.word() | 0]);
      const results = pairs.map((pair) => assignments.map(([target, term]) => [target, fold(term, (at) => pair[at])]));
      expect(results).toEqual(pairs.map(([left, right]) => byLanes(signs, U === 1, kind, left, right)));
    }
  }
});
