/** Operands for single-precision operations, of the kinds that go wrong. */
import { bitsOf } from "../../iss/float/single.js";
import type { Random } from "./random.js";

// prettier-ignore
const EDGES = [
  0, 1, 0x007fffff, 0x00800000, 0x00800001, 0x3f000000, 0x3f7fffff, 0x3f800000, 0x3fc00000, 0x40200000,
  0x33000000, 0x33800000, 0x387fe000, 0x477fe000, 0x477ff000, 0x47fff000, 0x46ffff00, 0x477fff80,
  0x4effffff, 0x4f000000, 0x4f7fffff, 0x4f800000, 0x7f7fffff, 0x7f800000, 0x7f800001, 0x7fa12345, 0x7fc00000, 0x7fd54321,
];

function valueOf(bits: number) {
  return new Float32Array(Int32Array.of(bits).buffer)[0];
}

export function floatOperands(random: Random) {
  const signed = (bits: number) => bits ^ (random.below(2) << 31);
  const any = () => signed(random.pick([random.pick(EDGES), random.floatBits(), random.floatBits(), random.value()]));
  const near = (value: number) => signed(bitsOf(value) + random.below(3) - 1);
  const [a, b, c] = [any(), any(), any()];
  const limit = random.pick([2 ** -149, 2 ** -126, 2 ** 128]);
  const nudge = 1 + random.below(300);
  const halfOfLastBit = (c & 0x7f800000) - (24 << 23);
  return random.weighted([
    [6, [a, b, c]],
    // These cancel.
    [1, [a, near(valueOf(a)), c]],
    [1, [a, b, near(valueOf(a) * valueOf(b))]],
    // These come out at the end of a range.
    [1, [a, near(limit / valueOf(a)), signed(0)]],
    [1, [a, near(valueOf(a) / limit), c]],
    // The product is a hair less than half of the addend's last bit. A double loses the hair.
    [1, [signed(halfOfLastBit + nudge), 0x3f800000 - 2 * nudge, c]],
  ]);
}
