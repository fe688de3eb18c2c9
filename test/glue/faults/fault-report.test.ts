import { describe, expect, test } from "vitest";
import { results, runOnce, STATES } from "../../support/library.js";
import { IMAGE_START, smallImage } from "../../support/small-image.js";
import { firmware } from "../../tools/tandem.js";

describe.each(STATES)("a wild load in %s state", (state) => {
  const image = firmware(`control.${state}`);
  const args = ["fault"];

  test("is reported with its call chain, alike on every engine", async () => {
    const report = await runOnce(image, { native: "none" }, { args });
    expect(report).toMatchObject({ outcome: "fault", exitCode: 126, output: "loading from dead0000\n" });
    expect(report.fault).toMatchObject({
      message: "read from 0xdead0000, where there is no memory",
      hint: expect.stringContaining("--ram 0xd0000000"),
      instruction: "ldr r0, [r0]",
      function: "fault_inner",
    });
    const names = report.fault!.callChain.map((entry) => /\w+/.exec(entry)![0]);
    expect(names).toEqual(["fault_inner", "fault_middle", "fault_outer", "wild_load", "main", "run_main", "_start"]);
    for (const native of ["all", ["fault_outer"], ["fault_inner"]] as const) {
      expect(results(await runOnce(image, { native }, { args }))).toEqual(results(report));
    }
  });

  test("succeeds with the RAM that the hint names", async () => {
    const { output } = await runOnce(image, {}, { args, ram: [0xd0000000] });
    expect(output).toContain("did not fault and gave 0");
  });
});

describe.each(["none", "all"] as const)("with native %s", (native) => {
  test.each([
    ["e7f000f0 undefined", "undefined instruction 0xe7f000f0", IMAGE_START + 8],
    ["ef000042 swi #0x42", "software interrupt 0x42 without a handler", IMAGE_START + 8],
    ["e5000004 str r0, [r0, #-4]", "write to 0xfffffffc, where there is no memory", IMAGE_START + 8],
    ["e12fff10 bx r0", "jump to 0x00000000, where there is no code", 0],
    ["e3a0f101 mov pc, #0x40000000", "jump to 0x40000000, where there is no memory", 0x40000000],
  ])("%s is a fault", async (line, message, address) => {
    const { exitCode, fault } = await runOnce(
      smallImage({ main: ["eb000000 bl .+8", "eafffffe b ."], inner: [line] }),
      { native },
    );
    expect(exitCode).toBe(126);
    expect(fault).toMatchObject({ message, address, callChain: [expect.any(String), expect.stringContaining("main")] });
  });

  test("endless recursion is called a stack overflow, and its chain is marked as cut", async () => {
    const image = smallImage({
      main: ["e3a0da07 mov sp, #0x7000", "eaffffff b .+4"],
      deep: ["e92d4010 push {r4, lr}", "ebfffffd bl .-4"],
    });
    const { fault } = await runOnce(image, { native });
    expect(fault).toMatchObject({ hint: "the stack has probably overflowed", function: "deep" });
    expect(fault!.callChain.at(-1)).toBe("...");
  });

  test("the guest cannot reach the simulator's own window", async () => {
    const image = smallImage({ main: ["e3a00207 mov r0, #0x70000000", "e5800000 str r0, [r0]"] });
    expect((await runOnce(image, { native })).fault!.message).toContain("write to 0x70000000");
  });
});
