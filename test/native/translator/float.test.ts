/** The translator's own floating-point code, against the software that the interpreter runs. */
import { afterEach, expect, test, vi } from "vitest";
import { hex32 } from "../../../iss/bits.js";
import { FLOAT_OPERATORS, type FloatOperator } from "../../../iss/float/operators.js";
import { bitsOf } from "../../../iss/float/single.js";
import { Slot } from "../../../iss/memory/layout.js";
import { floatOperands } from "../../support/float-operands.js";
import { fpuRig } from "../../support/fpu-rig.js";
import { Random, seeds } from "../../support/random.js";

const LINES = [
  "ee30 1a20 vadd s2, s0, s1",
  "ee30 1a60 vsub s2, s0, s1",
  "ee20 1a20 vmul s2, s0, s1",
  "ee80 1a20 vdiv s2, s0, s1",
  "eeb1 1ac0 vsqrt s2, s0",
  "ee10 1a60 vnmla s2, s0, s1",
  "eea0 1a20 vfma s2, s0, s1",
  "ee90 1a60 vfnma s2, s0, s1",
  "eeb4 0a60 vcmp s0, s1",
  "eeb5 0ac0 vcmpe s0, #0",
  "eeb8 1ac0 vcvt.f32.s32 s2, s0",
  "eeb8 1a40 vcvt.f32.u32 s2, s0",
  "eebd 1ac0 vcvt.s32.f32 s2, s0",
  "eebc 1ac0 vcvt.u32.f32 s2, s0",
  "eebd 1a40 vcvtr.s32.f32 s2, s0",
  "eebc 1a40 vcvtr.u32.f32 s2, s0",
  "eebe 1a46 vcvt.s16.f32 s2, s2, #4",
  "eebf 1ac0 vcvt.u32.f32 s2, s2, #32",
  "eeba 1ae8 vcvt.f32.s32 s2, s2, #15",
  "eebb 1a44 vcvt.f32.u16 s2, s2, #8",
  "eeb3 1ac0 vcvtt.f16.f32 s2, s0",
  "eeb2 1a40 vcvtb.f32.f16 s2, s0",
];
const [INEXACT, FLUSH_TO_ZERO] = [0x10, 1 << 24];

afterEach(() => vi.restoreAllMocks());

test.each(LINES)("%s is the same in both engines", (line) => {
  const [interpreted, translated] = [fpuRig("none", line), fpuRig("all", line)];
  const outcome = (rig: typeof interpreted, fpscr: number, operands: number[]) => {
    const { words } = rig.run(fpscr, operands);
    return `${hex32(words[Slot.float + 2])}, FPSCR ${hex32(words[Slot.fpscr])}`;
  };
  for (const seed of seeds(1)) {
    const random = new Random(seed);
    for (let round = 0; round < 4000; round++) {
      const [fpscr, operands] = [random.fpscr() | (random.pick([0, random.below(4)]) << 22), floatOperands(random)];
      const [expected, actual] = [interpreted, translated].map((rig) => outcome(rig, fpscr, operands));
      if (actual !== expected) expect(actual, [fpscr, ...operands].map(hex32).join(" ")).toBe(expected);
    }
  }
  expect(translated.nativeInstructions()).toBeGreaterThanOrEqual(4000);
});

test.each(LINES.filter((line) => !line.includes("f16")))("%s needs no host for everyday numbers", (line) => {
  const spies = Object.keys(FLOAT_OPERATORS).map((name) => vi.spyOn(FLOAT_OPERATORS, name as FloatOperator));
  const hostCalls = () => spies.flatMap((spy) => spy.mock.calls).length;
  const rig = fpuRig("all", line);
  for (const mode of [0, FLUSH_TO_ZERO]) {
    rig.run(mode | INEXACT, [3.3, 0.7, 0.1].map(bitsOf));
    rig.run(mode, [4, 4, 0.5].map(bitsOf));
    rig.run(mode, [0, 4, 0].map(bitsOf));
  }
  expect(hostCalls()).toBe(0);
  // These bits are a NaN, or an integer that a single cannot hold. Sixteen bits always fit.
  rig.run(0, [0x7fffffff, 0x7fffffff, 0x7fffffff]);
  expect(hostCalls() > 0).toBe(!line.includes("f32.u16"));
});
