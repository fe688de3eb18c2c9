import { expect, test } from "vitest";
import { profileOf, results, runOnce, start } from "../../support/library.js";
import { expectConsistent, pathsByName } from "../../support/profiles.js";
import { awkwardImage } from "../../tools/profiles.js";
import { firmware, projectFile } from "../../tools/tandem.js";

const platformOf = (program: string) => projectFile(`firmware/${program}/platform.yaml`);
const named = (profile, name: string) => profile.functions.find((each) => each.name === name);

test.each([
  ["control.arm", {}],
  ["control.thumb", {}],
  ["control.m3", {}],
  ["bench.m0", {}],
  ["jpeg.v5te", {}],
  ["rtos.arm", { platform: "realview-eb" }],
  ["rtos.m4f", { platform: "mps2-an386" }],
  ["poll.arm", { platform: "realview-eb", args: ["timer", "5"] }],
  ["poll.m3", { platform: "mps2-an385", args: ["ticks", "20"] }],
  ["matrix.thumb", { platform: platformOf("matrix"), args: ["naive", "24"] }],
])("the profile of %s adds up, is the same on every engine, and changes no result", async (name, options) => {
  const expected = await profileOf(firmware(name), options);
  expectConsistent(expected);
  expect(await profileOf(firmware(name), options, "all")).toEqual(expected);
  const { simulator, run } = await start(firmware(name), {}, { ...options, profile: true });
  const report = await run();
  expect(simulator.profile()).toEqual(expected);
  expect(report.nativeInstructions).toBeGreaterThan(0);
  expect(results(report)).toEqual(results(await runOnce(firmware(name), {}, options)));
});

test("taking profiles on the way does not change the last one", async () => {
  const options = { platform: "mps2-an385" };
  const { simulator, run } = await start(firmware("rtos.m3"), {}, { ...options, profile: true });
  for (let maxCycles = 1; (await run({ maxCycles })).outcome === "cycle-limit"; maxCycles += 30_011)
    expectConsistent(simulator.profile());
  expect(simulator.profile()).toEqual(await profileOf(firmware("rtos.m3"), options));
});

test.each(["arm", "thumb", "m3"])("recursion and longjmp leave the tree whole on %s", async (target) => {
  const image = firmware(`control.${target}`);
  const deep = await profileOf(image, { args: ["recursion"] }, "auto");
  expect(named(deep, "recurse")).toMatchObject({ calls: 100_001, outermostCalls: 1 });
  expect([...pathsByName(deep).keys()].filter((path) => path.endsWith("recurse"))).toHaveLength(1);
  expect(deep.stacks[0].callChain[0]).toBe("recurse");
  expect(Math.floor(deep.stacks[0].peakBytes / 1000)).toBe(800);

  const jumping = await profileOf(image, { args: ["longjmp"] }, "auto");
  const paths = [...pathsByName(jumping).keys()].filter((path) => path.includes("jump_outer"));
  const withoutVeneers = paths.map((path) => path.replace(/;__\w+_from_thumb/, ""));
  expect([...new Set(withoutVeneers)].map((path) => path.slice(path.indexOf("jump_catcher")))).toEqual([
    "jump_catcher;jump_outer",
    "jump_catcher;jump_outer;jump_middle",
    "jump_catcher;jump_outer;jump_middle;jump_inner",
    "jump_catcher;jump_outer;jump_middle;jump_inner;longjmp",
  ]);
});

test.each([
  ["slices.arm", "realview-eb"],
  ["slices.m3", "mps2-an385"],
])("the tasks of %s have the same calls however often they are switched", async (name, platform) => {
  const [calm, hectic] = await Promise.all(
    ["100", "50000"].map((hz) => profileOf(firmware(name), { platform, args: ["1", hz] }, "auto")),
  );
  const work = (profile) =>
    [...pathsByName(profile)]
      .filter(([path]) => /(^|;)(queens|sort|tree|text|machine)(;|$)/.test(path))
      .map(([path, { calls, selfCycles }]) => `${path} ${calls} ${selfCycles}`)
      .sort();
  expect(work(calm).length).toBeGreaterThan(10);
  expect(work(hectic)).toEqual(work(calm));
  expect(new Set(work(calm).map((path) => path.split(";")[0])).size).toBe(1);
  // Those of start-up and of the three tasks.
  expect(hectic.stacks.length).toBeGreaterThanOrEqual(4);
  expect(hectic.stacks.length).toBeLessThanOrEqual(7);
});

test("each core of a platform has its profile", async () => {
  const options = { platform: platformOf("pipeline"), profile: true };
  const { simulator, run } = await start(firmware("pipeline-front.arm"), {}, options);
  await run({ maxCycles: 3e6 });
  const back = simulator.profile({ core: "back" });
  expectConsistent(back);
  expect(named(back, "quantize").calls).toBeGreaterThan(0);
  expect(named(simulator.profile(), "quantize")).toBeUndefined();
  expect(() => simulator.profile({ core: "side" })).toThrow(/there is no core "side"; choose from front, back/);
});

test("an exit at the end of a function does not call the next one", async () => {
  const { functions } = await profileOf(awkwardImage, {});
  expect(functions.filter(({ calls }) => calls > 1)).toEqual([]);
});
