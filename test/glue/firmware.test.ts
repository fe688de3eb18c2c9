import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { encodeBmp } from "../../firmware/jpeg/sample.js";
import type { PickOptions } from "../../glue/index.js";
import {
  costsOf,
  equivalentsOf,
  firmwareText,
  folder,
  profileOf,
  results,
  runOnce,
  start,
  STATES,
} from "../support/library.js";
import { Random, seeds } from "../support/random.js";
import { firmware } from "../tools/tandem.js";

const stdin = Buffer.from(firmwareText("control/input.txt"));

const PROGRAMS = [
  { name: "hello", output: `Hello from ARM\n${stdin}`, picks: ["printf"] },
  { name: "abi", output: firmwareText("abi/expected.txt"), picks: ["descend", "wide_*", "malloc"] },
  { name: "bench", output: firmwareText("bench/expected.txt"), picks: ["sort", "queens", "machine", "modular_power"] },
  {
    name: "control",
    output: firmwareText("control/expected.txt"),
    picks: ["jump_*", "recurse", "rewrit*", "arm_countdown"],
  },
  { name: "jpeg", output: expect.stringMatching(/^166x96: \d+ bytes/), picks: ["dct", "huff*"] },
];

const ABI_FPU_OUTPUT = firmwareText("abi/expected.txt") + firmwareText("abi/fpu/expected.txt");
const programNamed = (name: string) => PROGRAMS.find((program) => program.name === name)!;
const BUILDS = [
  ...PROGRAMS.map((program) => ({ ...program, target: program.name === "bench" ? "thumb" : "arm" })),
  ...["abi", "control"].map((name) => ({ ...programNamed(name), target: "thumb" })),
  { ...programNamed("hello"), target: "m0" },
  { ...programNamed("control"), target: "m3" },
  { ...programNamed("abi"), target: "m4f", output: ABI_FPU_OUTPUT, picks: ["descend", "*_floats", "scale_vector"] },
  { ...programNamed("jpeg"), target: "v5te" },
];

describe.each(BUILDS)("$name for $target", ({ name, target, output, picks }) => {
  const image = firmware(`${name}.${target}`);
  let interpreted: ReturnType<typeof runOnce>;
  const reference = async () => results(await (interpreted ??= runOnce(image, { native: "none" }, { stdin })));

  test("prints what is expected", async () => {
    expect(await reference()).toMatchObject({ outcome: "exited", exitCode: 0, output });
    expect((await interpreted).nativeInstructions).toBe(0);
  });

  test.each([
    ["auto", name === "hello" ? 0 : 0.3],
    ["all", 0.9],
    [picks, 0.001],
  ])("gives the interpreter's results with native %s", async (native, leastShare) => {
    const report = await runOnce(image, { native } as PickOptions, { stdin });
    expect(results(report)).toEqual(await reference());
    expect(report.nativeInstructions / report.instructions).toBeGreaterThanOrEqual(leastShare);
  });

  test("gives them in lockstep", async () => {
    expect(results(await runOnce(image, {}, { stdin, sync: "lockstep" }))).toEqual(await reference());
  });

  test("gives them when it is paused at random, and its picks are changed", async () => {
    const expected = await reference();
    for (const seed of seeds(1)) {
      const random = new Random(seed);
      const { simulator, run } = await start(image, {}, { stdin });
      let report = await run({ maxCycles: 0 });
      expect(report).toMatchObject({ outcome: "cycle-limit", exitCode: 124, cycles: 0 });
      while (report.outcome === "cycle-limit") {
        if (random.chance(0.1)) await simulator.pick({ native: random.pick(["none", "auto", "all", picks] as const) });
        const maxCycles = report.cycles + 1 + random.below(random.pick([10, expected.cycles / 20]));
        report = await run({ maxCycles });
        // The longest instruction, an LDM of all registers, takes 20 cycles.
        expect(report.cycles).toBeLessThan(maxCycles + 20);
        if (report.outcome !== "exited") expect(report.cycles).toBeGreaterThanOrEqual(maxCycles);
      }
      expect(results(report)).toEqual(expected);
    }
  });

  test("has a profile that picked functions agree with", async () => {
    const profile = await profileOf(image, { stdin }, "auto");
    expect(profile.cycles).toBe((await reference()).cycles);
    expect(profile.functions.reduce((sum, { selfCycles }) => sum + selfCycles, 0)).toBe(profile.cycles);
    const costs = costsOf(profile.functions);
    // Other functions jump into the middle of these two, and only a profile gives them those cycles.
    for (const name of ["add_magnitudes", "thumb_double"]) if (costs[name]) costs[name].cycles = expect.any(Number);
    expect(costsOf((await runOnce(image, { native: ["*"] }, { stdin })).functions)).toEqual(costs);
    const picked = costsOf((await runOnce(image, { native: picks }, { stdin })).functions);
    expect(Object.keys(picked).length).toBeGreaterThanOrEqual(picks.length);
    expect(costs).toMatchObject(picked);
  });
});

describe.each(STATES)("in %s state", (state) => {
  test("abi prints the same with its equivalents", async () => {
    const report = await runOnce(firmware(`abi.${state}`), { impl: equivalentsOf("abi"), timing: ["fixed:10"] });
    expect(report).toMatchObject({ exitCode: 0, output: firmwareText("abi/expected.txt") });
    expect(report.functions.filter(({ engine, calls }) => engine === "assemblyscript" && calls > 0)).toHaveLength(19);
  });

  test.each([state === "arm" ? "assemblyscript" : "translated"])(
    "the JPEG is the same for all 32 choices of %s stages",
    async (engine) => {
      const stages = ["readblock", "dct", "quantize", "zigzag", "huffencode"];
      const bmp = encodeBmp({ width: 30, height: 20 }, (x, y) => [8 * x, 12 * y, (x * y) % 256]);
      const calls = 4 * 3;
      writeFileSync(join(folder, "in.bmp"), bmp);
      const encode = async (pick: PickOptions) => {
        rmSync(join(folder, "out.jpg"), { force: true });
        const report = await runOnce(firmware(`jpeg.${state}`), pick, { args: ["in.bmp", "out.jpg"] });
        return { ...report, jpeg: readFileSync(join(folder, "out.jpg"), "base64") };
      };
      const { jpeg, cycles, output } = await encode({ native: "none" });
      expect(jpeg).toMatch(/^\/9j\/.{500}/);
      for (let choice = 0; choice < 32; choice++) {
        const native = stages.filter((_, index) => choice & (1 << index));
        const functions = native.map((name) => ({ name, engine, calls }));
        // With a fixed cost, the equivalents make the first calls too.
        const report = await encode(
          engine === "translated" ? { native } : { native, impl: equivalentsOf("jpeg"), timing: ["fixed:1"] },
        );
        expect(report).toMatchObject({ jpeg, output, functions, ...(engine === "translated" && { cycles }) });
      }
    },
  );
});

test("stubs runs with its equivalents, and says what it lacks without them", async () => {
  const image = firmware("stubs.arm");
  const output = firmwareText("stubs/expected.txt");
  for (const native of ["auto", "none", "all"] as const) {
    expect(await runOnce(image, { native, impl: equivalentsOf("stubs") })).toMatchObject({ exitCode: 0, output });
  }
  const { exitCode, fault } = await runOnce(image);
  expect(exitCode).toBe(126);
  expect(fault).toMatchObject({ message: "the stub swi 0x800010 has no equivalent", function: "add_six" });
});
