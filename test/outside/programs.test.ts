/** Programs with newlib, libgcc and libstdc++. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { costsOf, folder, profileOf, results, runOnce } from "../support/library.js";
import { projectFile } from "../tools/tandem.js";

describe.each([
  ["-marm", "-O2"],
  ["-mthumb", "-Os"],
])("built with %s %s", (...flags) => {
  const [exceptions, faults] = [join(folder, "exceptions.elf"), join(folder, "faults.elf")];
  beforeAll(() => {
    const build = (compiler: string, source: string, image: string) =>
      execFileSync(compiler, [
        "-mcpu=arm7tdmi",
        "--specs=rdimon.specs",
        "-Wl,--gc-sections",
        ...flags,
        projectFile(`test/outside/programs/${source}`),
        "-o",
        image,
      ]);
    build("arm-none-eabi-g++", "exceptions.cpp", exceptions);
    build("arm-none-eabi-gcc", "faults.c", faults);
  });

  test("C++ exceptions pass through picked functions", async () => {
    const expected = results(await runOnce(exceptions, { native: "none" }));
    expect(expected).toMatchObject({
      exitCode: 0,
      output: execFileSync("qemu-arm", [exceptions], { encoding: "utf8" }),
    });
    const profile = await profileOf(exceptions);
    const costs = costsOf(profile.functions);
    expect(await profileOf(exceptions, {}, "auto")).toEqual(profile);
    for (const native of ["auto", "all"] as const)
      expect(results(await runOnce(exceptions, { native }))).toEqual(expected);

    for (const name of ["thrower", "guarded", "passer", "catcher"]) {
      const report = await runOnce(exceptions, { native: [name] });
      expect(results(report)).toEqual(expected);
      expect.soft(costsOf(report.functions)).toEqual({ [name]: { calls: 60, cycles: costs[name].cycles } });
      const fixed = await runOnce(exceptions, { native: [name], timing: ["fixed:9"] });
      expect.soft(fixed.cycles, name).toBe(expected.cycles - costs[name].cycles + 60 * 9);
    }
    // The handler is the catcher's work.
    const handlerCycles = costs.__cxa_begin_catch.cycles + costs.__cxa_end_catch.cycles;
    expect(costs.catcher.cycles - costs.passer.cycles).toBeGreaterThan(handlerCycles);
    const all = await runOnce(exceptions, { native: ["*"] });
    expect(results(all)).toEqual(expected);
    // Picks do not see jumps into the middle of the first, nor that the second has returned with a new stack.
    const unseen = { __adddf3: undefined, _stack_init: undefined, "(no function)": undefined };
    expect({ ...costsOf(all.functions), ...unseen }).toEqual({ ...costs, ...unseen });
  });

  test.each([
    ["a", /^wild_read large_frame variable_frame choose main /],
    ["b", /^wild_read variadic variadic variadic choose main /],
    ["c", /^wild_read compare qsort choose main /],
    ["d", /^strlen _puts_r (puts )?choose main /],
    ["e", /^0x00000000 choose main /],
  ])("the fault %s has the call chain %s", async (which, chain) => {
    const report = await runOnce(faults, { native: "none" }, { args: [which] });
    expect(`${report.fault!.callChain.map((entry) => /\w+/.exec(entry)![0]).join(" ")} `).toMatch(chain);
    expect(results(await runOnce(faults, { native: "all" }, { args: [which] }))).toEqual(results(report));
  });
});
