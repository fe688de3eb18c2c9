import { describe, expect, test } from "vitest";
import { costsOf, profileOf, runOnce, start, STATES } from "../../support/library.js";
import { EXIT, EXIT_CYCLES, smallImage } from "../../support/small-image.js";
import { firmware, projectFile } from "../../tools/tandem.js";

describe.each(STATES)("in %s state, an equivalent", (state) => {
  const image = firmware(`control.${state}`);
  const impl = [projectFile("test/glue/picks/control.as.ts")];
  const replace = (name: string, inCase: string) =>
    start(image, { native: [name], impl, timing: ["fixed:50"] }, { args: [inCase] });

  test.each(["jump_middle", "jump_outer"])("of %s can be left by longjmp in a callback", async (name) => {
    const profile = await profileOf(image, { args: ["longjmp"] });
    expect(await (await replace(name, "longjmp")).run()).toMatchObject({
      exitCode: 0,
      output: "longjmp: every other call jumps out = 4109000\n",
      cycles: profile.cycles - costsOf(profile.functions)[name].cycles + 2000 * 50,
      functions: [{ calls: 2000, cycles: 2000 * 50 }],
    });
  });

  test("can exit in a callback", async () => {
    const { run } = await replace("deep_recursion", "recursion");
    expect(await run()).toMatchObject({
      outcome: "exited",
      exitCode: 7,
      output: "",
      functions: [{ calls: 1, cycles: 50 }],
    });
  });

  test("can rewrite hot code between callbacks", async () => {
    const { run } = await start(image, { impl, timing: ["fixed:50"] }, { args: ["store"] });
    const report = await run();
    expect(report.exitCode).toBe(3 + 50);
    expect(report.nativeInstructions).toBeGreaterThan(5000);
  });

  test("passes on a fault in a callback", async () => {
    const { exitCode, fault } = await (await replace("fault_middle", "fault")).run();
    expect(exitCode).toBe(126);
    expect(fault).toMatchObject({ message: expect.stringContaining("0xdead0000"), function: "fault_inner" });
  });

  test("that traps is a fault", async () => {
    const { exitCode, fault } = await (await replace("jump_tables", "table")).run();
    expect(exitCode).toBe(126);
    expect(fault!.message).toMatch(/^the equivalent jump_tables in .* failed: unreachable$/);
    expect(fault!.callChain.map((entry) => /\w+/.exec(entry)![0])).toEqual([
      "jump_tables",
      "main",
      "run_main",
      "_start",
    ]);
  });

  test.each([
    ["tail_calls", "tail", { maxCycles: 100_000 }, "cycle-limit"],
    ["tail_calls", "tail", { timeoutSeconds: 0.2 }, "timeout"],
    ["function_pointers", "pointers", { timeoutSeconds: 0.2 }, "timeout"],
  ])("that never returns is cut off for good: %s in %s with %j", async (name, inCase, limits, outcome) => {
    const { run } = await replace(name, inCase);
    const report = await run(limits);
    expect(report).toMatchObject({ outcome, exitCode: 124 });
    expect(await run()).toEqual(report);
  });
});

describe("the paper's stub", () => {
  const image = smallImage({
    main: ["e3a00005 mov r0, #5", "eb000004 bl .+24", "e2804009 add r4, r0, #9", ...EXIT],
    count_down: ["ef800012 swi #0x800012", "e12fff1e bx lr"],
    interpreted_count_down: ["e2500001 subs r0, r0, #1", "1afffffd bne .-4", "e12fff1e bx lr"],
  });
  const mainCycles = 1 + 3 + 1 + EXIT_CYCLES;

  test.each(["none", "all", ["count_down"]] as const)("goes to interpreted_NAME with native %s", async (native) => {
    const { simulator, run } = await start(image, { native });
    expect(await run()).toMatchObject({ exitCode: 0, cycles: mainCycles + 3 + (5 * 4 - 2 + 3) });
    expect(simulator.readRegister("r4")).toBe(9);
  });

  test("gives way to its equivalent", async () => {
    const report = await runOnce(image, {
      impl: [projectFile("test/glue/picks/count-down.as.ts")],
      timing: ["fixed:100"],
    });
    expect(report).toMatchObject({ exitCode: 0, cycles: mainCycles + 100, instructions: 7 });
  });
});
