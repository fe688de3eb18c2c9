/** The ways into a picked function on a Cortex-M and an ARM9. */
import { describe, expect, test } from "vitest";
import type { PickOptions } from "../../../glue/index.js";
import { writeElf } from "../../support/elf-writer.js";
import { costsOf, profileOf, results, runOnce } from "../../support/library.js";
import { firmware, projectFile } from "../../tools/tandem.js";
import { flashImage, EXIT_WITH_R0, layOutFunctions, RAM } from "../flash-image.js";

const impl = [projectFile("test/glue/picks/cortex.as.ts")];

const CORTEX = flashImage({
  main: [
    "2000 movs r0, #0",
    "f000 f830 bl add_one",
    "f20f 035e adr.w r3, add_one",
    "f043 0301 orr r3, r3, #1",
    "4798 blx r3",
    "2802 cmp r0, #2",
    "bf08 it eq",
    "f000 f827 bleq add_one",
    "2802 cmp r0, #2",
    "bf04 itt eq",
    "2063 moveq r0, #99",
    "f000 f822 bleq add_one",
    "f000 f816 bl tail",
    "4280 cmp r0, r0",
    "f000 f815 bl tail_if",
    "2800 cmp r0, #0",
    "f000 f812 bl tail_if",
    "f000 f813 bl tail_through_r3",
    "4280 cmp r0, r0",
    "f000 f811 bl tail_in_it",
    "2800 cmp r0, #0",
    "f000 f80e bl tail_in_it",
  ],
  exit: EXIT_WITH_R0,
  tail: ["f000 b808 b.w add_one"],
  tail_if: ["f000 8006 beq.w add_one", "4770 bx lr"],
  tail_through_r3: ["4718 bx r3"],
  tail_in_it: ["bf08 it eq", "f000 b801 beq.w add_one", "4770 bx lr"],
  add_one: ["3001 adds r0, #1", "4770 bx lr"],
});

const arm9 = layOutFunctions(
  {
    arm_main: [
      "e3a00000 mov r0, #0",
      "fa000013 blx thumb_add_one",
      "e28f3049 adr r3, thumb_add_one",
      "e12fff33 blx r3",
      "e3500002 cmp r0, #2",
      "012fff33 blxeq r3",
      "e3500002 cmp r0, #2",
      "012fff33 blxeq r3",
      "fa00000a blx thumb_caller",
      "eb000006 bl arm_tail",
      "e3a01802 mov r1, #0x20000",
      "e3811026 orr r1, r1, #0x26",
      "e52d0004 str r0, [sp, #-4]!",
      "e52d1004 str r1, [sp, #-4]!",
      "e1a0100d mov r1, sp",
      "e3a00020 mov r0, #0x20",
      "ef123456 svc 0x123456",
    ],
    arm_tail: ["e12fff13 bx r3"],
    arm_add_one: ["e2800001 add r0, r0, #1", "e12fff1e bx lr"],
    thumb_caller: ["b500 push {lr}", "f7ff effa blx arm_add_one", "bd00 pop {pc}"],
    thumb_add_one: ["3001 adds r0, #1", "4770 bx lr"],
  },
  RAM + 4,
);
const ARM9 = writeElf({
  segments: [{ address: RAM + 4, bytes: arm9.bytes }],
  symbols: [...arm9.symbols, { name: "counter", address: RAM, kind: "data" }],
  attributes: { 6: 4 },
});

const TICKING = flashImage({
  main: [
    "f24e 0010 movw r0, #0xe010",
    "f2ce 0000 movt r0, #0xe000",
    "f240 11f3 movw r1, #499",
    "6041 str r1, [r0, #4]",
    "2107 movs r1, #7",
    "6001 str r1, [r0]",
    "f04f 5100 mov.w r1, #0x20000000",
    "f000 f808 bl wait",
  ],
  exit: EXIT_WITH_R0,
  wait: ["6808 ldr r0, [r1]", "2805 cmp r0, #5", "d1fc bne back", "4770 bx lr"],
  on_tick: [
    "f04f 5100 mov.w r1, #0x20000000",
    "6808 ldr r0, [r1]",
    "3001 adds r0, #1",
    "6008 str r0, [r1]",
    "4770 bx lr",
  ],
});

describe.each([
  ["by BL, BLX, in IT blocks and by tail branches", CORTEX, "add_one", 7, 7],
  ["by ARMv5's BLX from ARM code", ARM9, "thumb_add_one", 4, 5],
  ["by ARMv5's BLX from Thumb code", ARM9, "arm_add_one", 1, 5],
  ["as an interrupt handler", TICKING, "on_tick", 5, 5],
])("a function that is reached %s", (_, image, name, calls, exitCode) => {
  const run = (pick: PickOptions) => runOnce(image, { native: [name], ...pick });

  test("is exact when it is translated, fitted or verified", async () => {
    const plain = await runOnce(image, { native: "none" });
    // A profile also gives a handler its entry and return.
    const cycles = costsOf((await profileOf(image)).functions)[name].cycles - (image === TICKING ? calls * 19 : 0);
    expect(plain.exitCode).toBe(exitCode);
    const translated = await run({});
    expect(results(translated)).toEqual(results(plain));
    expect(translated.nativeInstructions).toBeGreaterThanOrEqual(2 * calls);
    const [fitted, verified] = [await run({ impl }), await run({ impl, verify: true })];
    for (const report of [translated, fitted, verified]) {
      expect(report).toMatchObject({ exitCode, cycles: plain.cycles, functions: [{ calls, cycles }] });
    }
    expect(verified.verifiedCalls).toBe(calls);
  });

  test("costs what its timing says as an equivalent", async () => {
    expect(await run({ impl, timing: ["fixed:100"] })).toMatchObject({
      exitCode,
      functions: [{ engine: "assemblyscript", calls, cycles: 100 * calls }],
    });
  });
});

test("a handler is no part of the call that it interrupts", async () => {
  const { wait, on_tick: handler } = costsOf((await profileOf(TICKING)).functions);
  const { functions } = await runOnce(TICKING, { native: ["wait"] });
  expect(functions).toMatchObject([{ calls: 1, cycles: wait.cycles }]);
  // The entry takes 12 cycles, its own code 9 and the return 7.
  expect(handler).toEqual({ calls: 5, cycles: 5 * (12 + 9 + 7) });
});

test("a measured call on the process stack goes on after its SVC, although the main stack is above it", async () => {
  const image = flashImage({
    main: [
      "f5ad 5080 sub.w r0, sp, #0x1000",
      "f380 8809 msr psp, r0",
      "2002 movs r0, #2",
      "f380 8814 msr control, r0",
      "f000 f808 bl ask",
    ],
    exit: EXIT_WITH_R0,
    ask: ["df00 svc 0", "3001 adds r0, #1", "4770 bx lr"],
    on_svc: ["b510 push {r4, lr}", "f000 f801 bl nothing", "bd10 pop {r4, pc}"],
    nothing: ["4770 bx lr"],
  });
  const [plain, measured] = [await runOnce(image), await runOnce(image, { native: ["ask"], timing: ["first-call"] })];
  const { main, ask } = costsOf((await profileOf(image)).functions);
  const outsideCycles = main.cycles - ask.cycles;
  expect(measured).toMatchObject({
    exitCode: 3,
    cycles: plain.cycles,
    functions: [{ calls: 1, cycles: plain.cycles - outsideCycles }],
  });
});

test("a call that switches to the process stack ends at its return", async () => {
  const image = flashImage({
    main: ["f000 f809 bl use_psp", "2000 movs r0, #0"],
    exit: EXIT_WITH_R0,
    use_psp: [
      "f5ad 5080 sub.w r0, sp, #0x1000",
      "f380 8809 msr psp, r0",
      "2002 movs r0, #2",
      "f380 8814 msr control, r0",
      "4770 bx lr",
    ],
  });
  const { functions } = await profileOf(image);
  const { calls, selfCycles, totalCycles } = functions.find(({ name }) => name === "use_psp")!;
  // The call of `exit` is no part of it.
  expect([calls, totalCycles]).toEqual([1, selfCycles]);
});

test.each(["none", "all", ["say"]] as const)(
  "BKPT calls the host inside an IT block, with native %s",
  async (native) => {
    const image = flashImage({
      main: ["f000 f808 bl say"],
      exit: EXIT_WITH_R0,
      say: [
        "2041 movs r0, #0x41",
        "b401 push {r0}",
        "4669 mov r1, sp",
        "2003 movs r0, #3",
        "2200 movs r2, #0",
        "bf1a itte ne",
        "beab bkpt 0xab",
        "3201 addne r2, #1",
        "3207 addeq r2, #7",
        "b001 add sp, #4",
        "4610 mov r0, r2",
        "4770 bx lr",
      ],
    });
    expect(await runOnce(image, { native })).toMatchObject({ output: "A", exitCode: 7 });
  },
);

test("longjmp leaves a profile's calls right", async () => {
  const costsOn = async (core: string) => {
    const { functions, cycles } = await profileOf(firmware(`control.${core}`), { args: ["longjmp"] });
    expect(functions.reduce((sum, { selfCycles }) => sum + selfCycles, 0)).toBe(cycles);
    const jumping = functions.filter(({ name }) => name.startsWith("jump_"));
    return Object.fromEntries(jumping.map(({ name, calls, outermostCalls }) => [name, [calls, outermostCalls]]));
  };
  const expected = await costsOn("arm");
  expect(expected.jump_middle).toEqual([2000, 2000]);
  expect(await costsOn("m3")).toEqual(expected);
});
