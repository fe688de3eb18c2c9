import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Profile } from "../../../glue/index.js";
import { costsOf, equivalentsOf, folder, profileOf, results, runOnce, start, STATES } from "../../support/library.js";
import { EXIT, EXIT_CYCLES, smallImage } from "../../support/small-image.js";
import { firmware, projectFile } from "../../tools/tandem.js";

function saved(profile: Profile) {
  const path = join(folder, "profile.json");
  writeFileSync(path, JSON.stringify(profile));
  return `profile:${path}`;
}

describe("a program whose cycles are counted by hand", () => {
  const image = smallImage({
    main: [
      "e3a0400a mov r4, #10",
      "e1a00004 mov r0, r4",
      "eb000005 bl .+28",
      "e2544001 subs r4, r4, #1",
      "1afffffb bne .-12",
      ...EXIT,
    ],
    // Its loop starts at its entry, which is no new call.
    count_down: ["e2500001 subs r0, r0, #1", "1afffffd bne .-4", "e12fff1e bx lr"],
  });
  const mainCycles = 1 + 10 * (1 + 3 + 1 + 3) - 2 + EXIT_CYCLES;
  const callCycles = (rounds: number) => 4 * rounds - 2 + 3;
  const exactCycles = 4 * 55 + 10;

  test("has that profile", async () => {
    expect((await profileOf(image)).functions).toMatchObject([
      { name: "count_down", calls: 10, selfCycles: exactCycles, totalCycles: exactCycles },
      { name: "main", calls: 1, selfCycles: mainCycles, totalCycles: mainCycles + exactCycles },
    ]);
  });

  describe.each([
    { engine: "translated", impl: [] },
    { engine: "assemblyscript", impl: [projectFile("test/glue/picks/count-down.as.ts")] },
  ])("$engine", ({ engine, impl }) => {
    const cases = [
      ["fixed:0", 0],
      ["fixed:1000", 10_000],
      ["fixed:5000000000", 50e9],
      ["first-call", 10 * callCycles(10)],
      ["count_down=fixed:7", 70],
    ] as const;

    test.each(cases)("costs what %s says, however it is run", async (mode, cycles) => {
      const pick = { native: ["count_down"], impl, timing: [mode] };
      const expected = { exitCode: 0, cycles: mainCycles + cycles, functions: [{ engine, calls: 10, cycles }] };
      expect(await runOnce(image, pick)).toMatchObject(expected);
      expect(await runOnce(image, pick, { sync: "lockstep" })).toMatchObject(expected);
      const { run } = await start(image, pick);
      let report = await run({ maxCycles: 1 });
      for (let pauses = 0; report.outcome !== "exited" && pauses < 1000; pauses++)
        report = await run({ maxCycles: report.cycles + 1 });
      expect(report).toMatchObject(expected);
    });

    test("has no error with its own profile", async () => {
      const timing = [saved(await profileOf(image))];
      expect((await runOnce(image, { native: ["count_down"], impl, timing })).cycles).toBe(mainCycles + exactCycles);
    });
  });
});

test("a cycle of tail calls counts each call, and gives each function its own cycles", async () => {
  const image = smallImage({
    main: ["e3a00032 mov r0, #50", "eb000003 bl .+20", ...EXIT],
    first: ["e2500001 subs r0, r0, #1", "012fff1e bxeq lr", "eaffffff b .+4"],
    second: ["e3a01002 mov r1, #2", "eaffffff b .+4"],
    third: ["e2511001 subs r1, r1, #1", "1afffffd bne .-4", "eafffff7 b .-28"],
  });
  const [first, second, third] = [49 * 5 + 4, 49 * 4, 49 * (6 + 3)];
  const { functions } = await profileOf(image);
  expect(functions.slice(0, 3)).toMatchObject([
    { name: "third", calls: 49, selfCycles: third, totalCycles: first + second + third - 5 - 4 },
    { name: "first", calls: 50, selfCycles: first, totalCycles: first + second + third },
    { name: "second", calls: 49, selfCycles: second, totalCycles: first + second + third - 5 },
  ]);
  expect(costsOf((await runOnce(image, { native: ["second"] })).functions).second.cycles).toBe(
    first + second + third - 5,
  );
});

test.each(["none", "all"] as const)("a call ends at a jump into its caller, with native %s", async (native) => {
  const image = smallImage({
    main: ["e28f5004 add r5, pc, #4", "eb000004 bl .+24", "eafffffe b .", ...EXIT],
    outer: ["e92d4010 push {r4, lr}", "ebffffff bl .+4"],
    leap: ["e28dd008 add sp, sp, #8", "e12fff15 bx r5"],
  });
  const outer = { calls: 1, cycles: 3 + 3 + 1 + 3 };
  expect(costsOf((await profileOf(image, {}, native)).functions)).toMatchObject({ outer });
  expect(costsOf((await runOnce(image, { native: ["outer"] })).functions)).toEqual({ outer });
  expect((await runOnce(image, { native: ["outer"], timing: ["fixed:100"] })).cycles).toBe(1 + 3 + 100 + EXIT_CYCLES);
});

describe.each(STATES)("in %s state", (state) => {
  const jpeg = firmware(`jpeg.${state}`);
  const control = firmware(`control.${state}`);

  test("the JPEG stages replace their own cycles and no others", async () => {
    const profile = await profileOf(jpeg);
    const { dct, quantize, zigzag } = costsOf(profile.functions);
    const timing = [saved(profile), "dct=fixed:100", "zigzag=first-call"];
    for (const impl of [[], equivalentsOf("jpeg")]) {
      const report = await runOnce(jpeg, { native: ["dct", "quantize", "zigzag"], impl, timing });
      // Every call of zigzag takes as long as the first.
      expect(costsOf(report.functions)).toEqual({ dct: { calls: 252, cycles: 25_200 }, quantize, zigzag });
      expect(report.cycles).toBe(profile.cycles - dct.cycles + 25_200);
    }
    expect((await runOnce(jpeg, { impl: equivalentsOf("jpeg"), timing: [saved(profile)] })).cycles).toBe(
      profile.cycles,
    );
  });

  test.each([
    ["recursion", { recurse: 100_001 }],
    ["tail", { is_even: 5002, is_odd: 5001, arm_countdown: 60_001, arm_add_count: 60_000 }],
    ["longjmp", { jump_catcher: 2000, jump_outer: 2000, jump_inner: 2000, longjmp: 1000 }],
    ["interworking", { arm_level: 8000, thumb_level: 8000, arm_then_thumb: 2000 }],
  ])("the case %s", async (name, calls) => {
    const options = { args: [name] };
    const profile = await profileOf(control, options);
    const costs = costsOf(profile.functions);
    const timing = [saved(profile)];
    for (const [picked, count] of Object.entries(calls)) {
      expect(costs[picked].calls, picked).toBe(count);
      const alone = await runOnce(control, { native: [picked] }, options);
      expect.soft(costsOf(alone.functions)).toEqual({ [picked]: costs[picked] });
      const estimated = await runOnce(control, { native: [picked], timing }, options);
      expect.soft(estimated.cycles, `${picked} with its profile`).toBe(profile.cycles);
    }
    const together = await runOnce(control, { native: Object.keys(calls), timing }, options);
    expect(together.cycles, "all with their profile").toBe(profile.cycles);
  });

  test("abi has no error with its equivalents and its own profile", async () => {
    const image = firmware(`abi.${state}`);
    const profile = await profileOf(image);
    // None of these is called both inside and outside another, where a mean could not fit both.
    const native = ["descend", "make_squares", "sum_and_free", "call_back", "call_back_real"];
    const report = await runOnce(image, { native, impl: equivalentsOf("abi"), timing: [saved(profile)] });
    expect(results(report)).toMatchObject({ exitCode: 0, cycles: profile.cycles });
  });
});

test("the profile of another image is refused", async () => {
  const timing = [saved(await profileOf(firmware("hello.arm")))];
  await expect(start(firmware("hello.thumb"), { native: ["printf"], timing })).rejects.toThrow("another build");
});
