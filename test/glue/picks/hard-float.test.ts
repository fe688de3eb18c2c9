import { describe, expect, test } from "vitest";
import { layOutRow, type Passed } from "../../../native/equivalents/calling-convention.js";
import { equivalentsOf, firmwareText, runOnce, start } from "../../support/library.js";
import { firmware, projectFile } from "../../tools/tandem.js";
import { CORTEX_M4F, flashImage, EXIT_WITH_R0, RAM } from "../flash-image.js";

const impl = [projectFile("test/glue/picks/hard-float.as.ts")];
const CHOICES = [{ timing: ["fixed:10"] }, {}, { verify: true }];

/** With all that the equivalents import. */
const imageOf = (functions: Record<string, string[]>) => {
  const unused = ["double_it", "__aeabi_fadd", "first_of_many"].filter((name) => !(name in functions));
  return flashImage({ ...functions, ...Object.fromEntries(unused.map((name) => [name, ["4770 bx lr"]])) }, CORTEX_M4F);
};

describe("arguments", () => {
  const [word, wide]: Passed[] = [1, 2].map((words) => ({ words, alignWords: words }));
  const [float, double] = [word, wide].map((each) => ({ ...each, floatWords: each.words }));
  const [threeFloats, threeWords] = [float, word].map((each) => ({ ...each, words: 3 }));
  const sevenDoubles = new Array<Passed>(7).fill(double);
  const placesOf = (params: Passed[]) =>
    layOutRow(params, undefined).starts.map((at) => (at < 0 ? `s${at + 16}` : at < 4 ? `r${at}` : `sp+${4 * at - 16}`));

  test.each([
    ["fill gaps", [float, double, word, float, wide], "s0 s2 r0 s1 r2"],
    ["keep an aggregate together", [float, double, threeFloats, float], "s0 s2 s4 s1"],
    ["fill none once one is on the stack", [...sevenDoubles, threeFloats, float, double, word], "sp+0 sp+12 sp+16 r0"],
    ["are split while the stack is empty", [wide, threeWords, word], "r0 r2 sp+4"],
    ["and not after that", [...sevenDoubles, threeFloats, wide, threeWords, word], "sp+0 r0 sp+12 sp+24"],
  ])("%s", (_, params, places) => {
    expect(placesOf(params).slice(-places.split(" ").length).join(" ")).toBe(places);
  });
});

test.each(CHOICES)("the equivalents of abi.m4f print the same, with %j", async (choice) => {
  const report = await runOnce(firmware("abi.m4f"), {
    impl: [...equivalentsOf("abi"), ...equivalentsOf("abi/fpu")],
    ...choice,
  });
  expect(report).toMatchObject({
    exitCode: 0,
    output: firmwareText("abi/expected.txt") + firmwareText("abi/fpu/expected.txt"),
  });
  expect(report.functions).toContainEqual(expect.objectContaining({ name: "no_back_fill", calls: 2 }));
});

describe.each(CHOICES)("with %j", (choice) => {
  const functions = {
    main: [
      "f64e 5088 movw r0, #0xed88",
      "f2ce 0000 movt r0, #0xe000",
      "f44f 0170 mov.w r1, #0xf00000",
      "6001 str r1, [r0]",
      "202a movs r0, #42",
      "ee00 0a10 vmov s0, r0",
      "df00 svc 0",
      "ee10 0a10 vmov r0, s0",
    ],
    exit: EXIT_WITH_R0,
    on_svc: ["b510 push {r4, lr}", "f000 f801 bl get_half", "bd10 pop {r4, pc}"],
    get_half: ["eeb6 0a00 vmov.f32 s0, #0.5", "4770 bx lr"],
    store_double_of_two: [
      "b510 push {r4, lr}",
      "eeb0 0a00 vmov.f32 s0, #2.0",
      "f000 f805 bl double_it",
      "f04f 5100 mov.w r1, #0x20000000",
      "ed81 0a00 vstr s0, [r1]",
      "bd10 pop {r4, pc}",
    ],
    double_it: ["ee30 0a00 vadd.f32 s0, s0, s0", "4770 bx lr"],
  };
  const callingBack = {
    ...functions,
    on_svc: ["b510 push {r4, lr}", "f000 f804 bl store_double_of_two", "bd10 pop {r4, pc}"],
  };

  test("a handler's equivalent that gives a float spares the interrupted code's s0", async () => {
    const report = await runOnce(imageOf(functions), { impl, native: ["get_half"], ...choice });
    expect(report).toMatchObject({ exitCode: 42, functions: [{ calls: 1 }] });
  });

  test("so does one that only calls back with a float", async () => {
    const { simulator, run } = await start(imageOf(callingBack), { impl, native: ["store_double_of_two"], ...choice });
    expect(await run()).toMatchObject({ exitCode: 42, functions: [{ calls: 1 }] });
    expect(Buffer.from(simulator.readMemory(RAM, 4)).readFloatLE()).toBe(4);
  });

  test("callbacks keep the caller's registers, and helpers and variadic functions get integer ones", async () => {
    const image = imageOf({
      main: [
        "f64e 5088 movw r0, #0xed88",
        "f2ce 0000 movt r0, #0xe000",
        "f44f 0170 mov.w r1, #0xf00000",
        "6001 str r1, [r0]",
        "2014 movs r0, #20",
        "ee02 0a90 vmov s5, r0",
        "ee08 0a10 vmov s16, r0",
        "eeb7 0a00 vmov.f32 s0, #1.0",
        "f000 f812 bl triple",
        "eebc 0ac0 vcvt.u32.f32 s0, s0",
        "ee10 0a10 vmov r0, s0",
        "ee12 1a90 vmov r1, s5",
        "4408 add r0, r1",
        "ee18 1a10 vmov r1, s16",
        "4408 add r0, r1",
      ],
      exit: EXIT_WITH_R0,
      triple: ["eef0 0a08 vmov.f32 s1, #3.0", "ee20 0a20 vmul.f32 s0, s0, s1", "4770 bx lr"],
      double_it: ["ee70 2a00 vadd.f32 s5, s0, s0", "eeb0 0a62 vmov.f32 s0, s5", "4770 bx lr"],
      __aeabi_fadd: [
        "ec41 0a11 vmov s2, s3, r0, r1",
        "ee31 1a21 vadd.f32 s2, s2, s3",
        "ee11 0a10 vmov r0, s2",
        "4770 bx lr",
      ],
      first_of_many: ["4770 bx lr"],
    });
    expect(await runOnce(image, { impl, ...choice })).toMatchObject({
      exitCode: 3 + 20 + 20,
      functions: [{ calls: 1 }],
    });
  });
});

test("verifying compares s0, and names a fused multiply-add as the likely cause", async () => {
  const image = imageOf({
    main: [
      "f64e 5088 movw r0, #0xed88",
      "f2ce 0000 movt r0, #0xe000",
      "f44f 0170 mov.w r1, #0xf00000",
      "6001 str r1, [r0]",
      "f04f 507e mov.w r0, #0x3f800000",
      "f500 6000 add.w r0, r0, #0x800",
      "ee00 0a10 vmov s0, r0",
      "f000 f808 bl square_less_one",
    ],
    exit: EXIT_WITH_R0,
    square_less_one: [
      "eeff 0a00 vmov.f32 s1, #-1.0",
      "eeb0 1a40 vmov.f32 s2, s0",
      "eeb0 0a60 vmov.f32 s0, s1",
      "f000 b800 b.w fused",
    ],
    fused: ["eea1 0a01 vfma.f32 s0, s2, s2", "4770 bx lr"],
  });
  expect((await runOnce(image, { impl, verify: true })).fault).toMatchObject({
    message: expect.stringContaining("the return value is s0=0x3a000400 in the image, but s0=0x3a000000 in"),
    hint: expect.stringMatching(/^fused has a fused multiply-add .* -ffp-contract=off$/),
  });
});
