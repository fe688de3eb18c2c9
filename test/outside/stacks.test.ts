import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, profileOf, runOnce } from "../support/library.js";
import { expectConsistent, pathsByName } from "../support/profiles.js";
import { projectFile } from "../tools/tandem.js";

/** A frame's lowest words may be padding that nothing writes. */
const UNWRITTEN_BYTES = 16;

test.each([
  "-mcpu=arm7tdmi -marm -O2",
  "-mcpu=arm7tdmi -mthumb -O0",
  "-mcpu=cortex-m0 -mthumb -Os",
  "-mcpu=cortex-m3 -mthumb -O0",
  "-mcpu=cortex-m4 -mthumb -O2",
])("coroutines built with %s have their own trees, and stacks as deep as their paint shows", async (flags) => {
  const image = join(folder, "stacks.elf");
  const source = projectFile("test/outside/programs/stacks.c");
  execFileSync("arm-none-eabi-gcc", [...flags.split(" "), "--specs=rdimon.specs", source, "-o", image]);
  const profile = await profileOf(image, {}, "auto");
  expectConsistent(profile);
  expect(await profileOf(image)).toEqual(profile);

  const { output } = await runOnce(image);
  const painted = output.split("\n", 2).map((line) => line.split(" ").map(Number));
  for (const [index, [top, touchedBytes]] of painted.entries()) {
    const { peakBytes, callChain } = profile.stacks.find((stack) => stack.top === top)!;
    expect(peakBytes - touchedBytes).toBeGreaterThanOrEqual(0);
    expect(peakBytes - touchedBytes).toBeLessThanOrEqual(UNWRITTEN_BYTES);
    expect(callChain.at(-1)).toBe(["first_task", "second_task"][index]);
  }
  const ours = [...pathsByName(profile)].filter(([path]) => /(yield|leaf|resume)$/.test(path));
  expect(Object.fromEntries(ours.map(([path, { calls }]) => [path.replace(/^.*;main;/, "main;"), calls]))).toEqual({
    "first_task;variable;leaf": 2001,
    "first_task;variable;yield": 1001,
    "second_task;nest;leaf": 20 * ((50 * 51) / 2) + 1,
    "second_task;nest;yield": 1001,
    "main;resume": 2000,
  });
});
