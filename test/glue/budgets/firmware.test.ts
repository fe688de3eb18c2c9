/** Comparisons of real runs, also between a run's report and a profile. */
import { expect, test } from "vitest";
import { compare } from "../../../dist/index.js";
import { profileOf, runOnce } from "../../support/library.js";
import { firmware, projectFile } from "../../tools/tandem.js";

test("two builds of the encoder are compared function by function", async () => {
  const [arm, thumb] = [
    await profileOf(firmware("jpeg.arm"), {}, "auto"),
    await profileOf(firmware("jpeg.thumb"), {}, "auto"),
  ];
  const [before, now] = [arm, thumb].map(({ functions }) => functions.find(({ name }) => name === "dct")!.totalCycles);
  expect(now).toBeGreaterThan(before);
  const allowing = (cycles: number) => compare(arm, thumb, { thresholds: [`dct=${cycles}`] });
  expect((await allowing(now - before)).passed).toBe(true);
  expect(await allowing(now - before - 1)).toMatchObject({
    failures: ["dct is past its threshold"],
    run: { baselineCycles: arm.cycles, currentCycles: thumb.cycles, exceeded: false },
  });
});

test.each([
  ["control.arm", ["recurse", "jump_outer"], {}],
  ["rtos.arm", ["count_primes", "crc_of_noise"], { platform: "realview-eb" }],
  ["pipeline-front.arm", ["readblock"], { platform: projectFile("firmware/pipeline/platform.yaml") }],
])("the report of %s agrees with its profile on %j", async (image, native, options) => {
  const run = await runOnce(firmware(image), { native }, options);
  const profile = await profileOf(firmware(image), options, "auto");
  const { functions, ...rest } = await compare(run, profile, { thresholds: ["0", `${native}=0`] });
  expect(rest).toMatchObject({ passed: true, warnings: [], run: { baselineCycles: profile.cycles } });
  expect(functions.map(({ name }) => name).sort()).toEqual(native.toSorted());
  for (const each of functions) expect(each.currentCycles, each.name).toBe(each.baselineCycles);
});

test("a run's report holds only its picked functions, and may be an estimate", async () => {
  const image = firmware("jpeg.arm");
  const [run, profile] = [await runOnce(image, { native: ["dct"], timing: ["fixed:1"] }), await profileOf(image)];
  await expect(compare(run, profile, { thresholds: ["quantize=0"] })).rejects.toThrow("only if it was picked");
  await expect(compare(run, profile, { self: true })).rejects.toThrow("a run's report has no self cycles");
  expect((await compare(profile, run, { thresholds: ["*=0"] })).warnings).toEqual([
    expect.stringContaining("the cycles of the current run are estimated"),
    expect.stringContaining('"*" leaves out '),
  ]);
});
