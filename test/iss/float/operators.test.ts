import { expect, test } from "vitest";
import { hex32 } from "../../../iss/bits.js";
import { Fixed } from "../../../iss/float/convert.js";
import { FLOAT_OPERATORS, type FloatOperator } from "../../../iss/float/operators.js";
import { Slot } from "../../../iss/memory/layout.js";
import { floatOperands } from "../../support/float-operands.js";
import { Random, seeds } from "../../support/random.js";
import { Reference } from "./reference.js";

const words = new Int32Array(Slot.count);

function outcome(operator: FloatOperator, fpscr: number, [a, b, c]: number[]) {
  words[Slot.fpscr] = fpscr;
  return [FLOAT_OPERATORS[operator](words, a, b, c), words[Slot.fpscr]];
}

/** The operands, and the right result. */
function draw(operator: FloatOperator, random: Random, reference: Reference): [number[], number] {
  const [a, b, c] = floatOperands(random);
  if (operator === "compare") return [[a, b, c & 1], reference.compare(a, b, c & 1)];
  if (operator !== "toFixed" && operator !== "fromFixed") return [[a, b, c], reference[operator](a, b, c)];
  const [short, unsigned, byFpscr] = [Fixed.short, Fixed.unsigned, Fixed.roundsByFpscr].map((bit) =>
    random.pick([0, bit]),
  );
  const fractionBits = random.pick([0, random.below(33)]);
  const operands = [a, fractionBits | short | unsigned | byFpscr];
  return operator === "toFixed"
    ? [operands, reference.toFixed(a, fractionBits, short ? 16 : 32, unsigned !== 0, !byFpscr)]
    : [operands, reference.fromFixed(unsigned ? a >>> 0 : a, fractionBits, !byFpscr)];
}

test.each(Object.keys(FLOAT_OPERATORS) as FloatOperator[])(
  "%s agrees with exact rationals in every mode",
  (operator) => {
    for (const seed of seeds(1)) {
      const random = new Random(seed);
      for (let round = 0; round < 16_000; round++) {
        const fpscr = (round % 32) << 22;
        const reference = new Reference(fpscr);
        const [operands, result] = draw(operator, random, reference);
        const ours = outcome(operator, fpscr, operands);
        if (ours[0] === result && ours[1] === reference.fpscr) continue;
        const inputs = [fpscr, ...operands].map(hex32).join(" ");
        expect(ours, `FPSCR and operands ${inputs}`).toEqual([result, reference.fpscr]);
      }
    }
  },
);

test.each<[string, FloatOperator, number[], number, number]>([
  ["a fused operation rounds once", "fusedMultiplyAdd", [0x33800001, 0x3f7ffffe, 0x3f800001], 0x3f800001, 0x10],
  ["a result is tiny before it is rounded", "multiply", [0x00800000, 0x3f7fffff], 0x00800000, 0x18],
  ["a signalling NaN goes before a quiet one", "add", [0x7fc00001, 0x7f800002], 0x7fc00002, 1],
  ["zero times infinity goes before a quiet addend", "fusedMultiplyAdd", [0, 0x7f800000, 0x7fc00001], 0x7fc00000, 1],
])("%s", (_, operator, operands, result, flags) => {
  expect(outcome(operator, 0, operands)).toEqual([result, flags]);
});
