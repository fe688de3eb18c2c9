import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Regression } from "../../../glue/picks/fitted/regression.js";
import { costsOf, equivalentsOf, folder, profileOf, runOnce, start, STATES } from "../../support/library.js";
import { Random } from "../../support/random.js";
import { firmware, projectFile } from "../../tools/tandem.js";

describe("the regression", () => {
  const features = Array.from({ length: 12 }, () => ({ size: 10, spreadCycles: 7 }));
  const dot = (left: ArrayLike<number>, right: number[]) => right.reduce((sum, each, at) => sum + each * left[at], 0);

  function experiment(seed: number, noise: number) {
    const random = new Random(seed);
    const truth = features.map(() => 1 + random.below(20));
    const draw = () => {
      const counts = Float64Array.from(features, () => random.below(100));
      const cycles = dot(counts, truth) * (1 + (noise * (random.below(2001) - 1000)) / 577);
      return { counts, cycles, scaleCycles: cycles };
    };
    const regression = new Regression(features);
    regression.add(Array.from({ length: 60 }, draw));
    return { regression, truth, draw };
  }

  test.each([1, 2, 3])("finds exact costs, with seed %i", (seed) => {
    const { regression, truth } = experiment(seed, 0);
    truth.forEach((cycles, index) => expect(regression.weights[index]).toBeCloseTo(cycles, 2));
  });

  test("knows the size of its own error", () => {
    const scores = Array.from({ length: 40 }, (_, seed) => {
      const { regression, draw } = experiment(seed + 1, 0.01);
      const calls = Array.from({ length: 200 }, draw);
      const sum = (value: (call: (typeof calls)[0]) => number) => calls.reduce((total, call) => total + value(call), 0);
      const counts = Float64Array.from(features, (_, index) => sum((call) => call.counts[index]));
      const error = dot(counts, [...regression.weights]) - sum((call) => call.cycles);
      return (
        error ** 2 /
        regression.variance(
          counts,
          sum((call) => call.cycles ** 2),
        )
      );
    });
    const ratio = Math.sqrt(scores.reduce((a, b) => a + b) / scores.length);
    expect(ratio).toBeGreaterThan(0.6);
    expect(ratio).toBeLessThan(1.6);
  });
});

describe.each(STATES)("on the JPEG encoder in %s state", (state) => {
  const [image, impl] = [firmware(`jpeg.${state}`), equivalentsOf("jpeg")];

  test("fitted timing is the default, and is close for every stage", async () => {
    const exact = await profileOf(image, { args: ["4"] }, "auto");
    const report = await runOnce(image, { impl }, { args: ["4"] });
    expect(Math.abs(report.cycles / exact.cycles - 1)).toBeLessThan(0.001);
    expect(report.expectedErrorPercent).toBeGreaterThan(0);
    expect(report.expectedErrorPercent).toBeLessThan(0.1);
    expect(report.functions).toHaveLength(5);
    for (const { name, timing, calls, cycles, sampledCalls } of report.functions) {
      expect([timing, calls]).toEqual(["fitted", 4 * 252]);
      expect(Math.abs(cycles / costsOf(exact.functions)[name].cycles - 1), name).toBeLessThan(0.005);
      expect(sampledCalls, name).toBeLessThan(calls / 10);
    }
  });

  test("neither lockstep nor pausing changes it", async () => {
    const whole = await runOnce(image, { impl });
    expect((await runOnce(image, { impl }, { sync: "lockstep" })).functions).toEqual(whole.functions);
    const { run } = await start(image, { impl });
    for (let maxCycles = 0; maxCycles < whole.cycles; maxCycles += 99_991) await run({ maxCycles });
    expect(await run()).toMatchObject({ cycles: whole.cycles, functions: whole.functions, output: whole.output });
  });
});

describe("a saved fit", () => {
  const [image, impl] = [firmware("jpeg.arm"), equivalentsOf("jpeg")];

  async function savedFit(change = (text: string) => text) {
    const { simulator, run } = await start(image, { impl });
    await run();
    const path = join(folder, "fit.json");
    writeFileSync(path, change(JSON.stringify(simulator.fit())));
    return [`fitted:${path}`];
  }

  test("is used without sampling", async () => {
    const report = await runOnce(image, { impl, timing: await savedFit() });
    expect(report.functions.map(({ sampledCalls }) => sampledCalls)).toEqual([0, 0, 0, 0, 0]);
    expect(Math.abs(report.cycles / (await runOnce(image)).cycles - 1)).toBeLessThan(0.002);
  });

  test("is refused for another image, other equivalents, or when damaged", async () => {
    await expect(runOnce(firmware("jpeg.thumb"), { impl, timing: await savedFit() })).rejects.toThrow(
      "another build than",
    );
    const otherModule = await savedFit((text) => text.replaceAll('"moduleSha256":"', "$&0"));
    await expect(runOnce(image, { impl, timing: otherModule })).rejects.toThrow(/another build of .*equivalents\.ts/);
    const longer = await savedFit((text) => text.replace('"counts":[', "$&1,"));
    await expect(start(image, { impl, timing: longer })).rejects.toThrow("is damaged");
  });
});

test("calls back into the target count exactly, also when longjmp ends them", async () => {
  const [image, options] = [firmware("control.arm"), { args: ["longjmp"] }];
  const impl = [projectFile("test/glue/picks/control.as.ts")];
  const report = await runOnce(image, { native: ["jump_middle"], impl }, options);
  const exact = await runOnce(image, { native: ["jump_middle"] }, options);
  expect(report.output).toBe(exact.output);
  expect(Math.abs(report.functions[0].cycles / exact.functions[0].cycles - 1)).toBeLessThan(0.0005);
});
