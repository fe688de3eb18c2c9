import { expect, test } from "vitest";
import { decode } from "../../../iss/decoder.js";
import { fpuRig } from "../../support/fpu-rig.js";

const ADD = "ee30 1a20 vadd s2, s0, s1";
const DIVIDE = "ee80 1a20 vdiv s2, s0, s1";
const LOAD = "ed90 1a00 vldr s2, [r0]";

test.each([
  [1, [ADD]],
  [14, [DIVIDE]],
  [14, ["eeb1 1ac0 vsqrt s2, s0"]],
  [3, ["ee10 1a60 vnmla s2, s0, s1"]],
  [2, ["ec52 1b10 vmov r1, r2, d0"]],
  [2, [LOAD]],
  [3, ["ed90 1b00 vldr d1, [r0]"]],
  [2, ["ed80 1a00 vstr s2, [r0]"]],
  [33, ["ec80 0b20 vstm r0, {d0-d15}"]],
  [3, [LOAD, "edd0 1a01 vldr s3, [r0, #4]"]],
  [2, [ADD, ADD]],
  [3, [ADD, "ee11 1a10 vmov r1, s2"]],
  [4, [ADD, "ed80 1a00 vstr s2, [r0]"]],
  [16, [DIVIDE, "ee71 1a00 vadd s3, s2, s0"]],
  [4, [ADD, "eea0 1a20 vfma s2, s0, s1"]],
  [5, [ADD, "eea1 1a20 vfma s2, s2, s1"]],
  [2, ["eeb1 1a40 vneg s2, s0", "ee71 1a00 vadd s3, s2, s0"]],
])("%i cycles: %j", (cycles, lines) => {
  for (const policy of ["none", "all"] as const) expect(fpuRig(policy, ...lines).run(0, []).cycles).toBe(cycles);
});

test.each([
  ["vadd.f64 d0, d1, d2", 0xee310b02, "undefined"],
  ["vmov.f64 d0, d1", 0xeeb00b41, "undefined"],
  ["vcvt.f64.f32 d0, s0", 0xeeb70ac0, "undefined"],
  ["vldr d16, [r0]", 0xedd00b00, "undefined"],
  ["vmov r0, r1, d16", 0xec510b30, "undefined"],
  ["vmrs r0, fpexc", 0xeef80a10, "undefined"],
  ["vldm r0, {s31-s32}", 0xecd0fa02, "unpredictable"],
  ["vldm r0, {}", 0xec900a00, "unpredictable"],
  ["vmov s31, s32, r0, r1", 0xec410a3f, "unpredictable"],
  ["vmov r0, r0, d0", 0xec500b10, "unpredictable"],
  ["vmov s0, pc", 0xee00fa10, "unpredictable"],
  ["vcvt.s16.f32 s0, s0, #-1", 0xeebe0a68, "unpredictable"],
])("%s is refused", (_, word, kind) => {
  expect(decode(word | 0, 1, { architecture: "ARMv7E-M" }).action.kind).toBe(kind);
});
