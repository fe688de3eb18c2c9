/** The paper's three applications, with all stages native. */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { APPLICATIONS, KINDS } from "../../firmware/inputs/applications.js";
import type { PickOptions } from "../../glue/index.js";
import { folder, start } from "../support/library.js";
import { firmware, projectFile } from "../tools/tandem.js";

vi.stubEnv("TANDEM_CLANG", "yowasp");

/** Pictures or frames: enough that some calls follow the sampled ones. */
const COUNTS = { image: 4, yuv: 7, jpeg: 1 };
const STATES = { image: ["arm"], yuv: ["thumb"], jpeg: ["arm", "thumb"] };

describe.each(["image", "yuv", "jpeg"] as const)("%s", (name) => {
  const { stages, draw } = APPLICATIONS[name];

  test.each(STATES[name])("in %s state has one output, and a fit holds on another kind of picture", async (state) => {
    for (const [kind, look] of Object.entries(KINDS))
      writeFileSync(join(folder, kind), draw({ ...look, count: COUNTS[name] }));
    async function run(input: string, pick: PickOptions) {
      rmSync(join(folder, "output"), { force: true });
      const args = [input, "output", ...(name === "yuv" ? [String(COUNTS.yuv)] : [])];
      const { simulator, run } = await start(firmware(`${name}.${state}`), pick, { args });
      const { exitCode, cycles } = await run();
      expect(exitCode).toBe(0);
      return { cycles, fit: simulator.fit(), written: readFileSync(join(folder, "output"), "base64") };
    }
    const smooth = await run("smooth", { native: "none" });
    const noisy = await run("noisy", { native: "auto" });
    expect(await run("smooth", { native: stages })).toMatchObject({ cycles: smooth.cycles, written: smooth.written });

    for (const file of ["stages.c", "equivalents.ts"]) {
      const pick = { native: stages, impl: [projectFile(`firmware/${name}/${file}`)] };
      const fitted = await run("smooth", pick);
      writeFileSync(join(folder, "fit.json"), JSON.stringify(fitted.fit));
      const reused = await run("noisy", { ...pick, timing: [`fitted:${join(folder, "fit.json")}`] });
      for (const [result, reference] of [
        [fitted, smooth],
        [reused, noisy],
      ]) {
        expect(result.written === reference.written).toBe(true);
        expect(Math.abs(result.cycles / reference.cycles - 1)).toBeLessThan(0.005);
      }
    }
  });
});
