import { expect, test } from "vitest";
import { ARM_STOP, DATA, onEveryEngine, THUMB_STOP } from "../support/cases.js";

const COSTS: [line: string, cycles: number][] = [
  ["e0900182 adds r0, r0, r2, lsl #3", 1],
  ["e0800312 add r0, r0, r2, lsl r3", 2],
  ["e16f0f12 clz r0, r2", 1],
  ["e1a0f004 mov pc, r4", 3],
  ["e284f000 add pc, r4, #0", 3],
  ["e384f000 orr pc, r4, #0", 4],
  ["e084f103 add pc, r4, r3, lsl #2", 4],
  ["e10f0000 mrs r0, cpsr", 2],
  ["e128f000 msr cpsr_f, r0", 1],
  ["e321f01f msr cpsr_c, #0x1f", 3],
  ["e7910003 ldr r0, [r1, r3]", 1],
  ["e7910103 ldr r0, [r1, r3, lsl #2]", 2],
  ["e591f000 ldr pc, [r1]", 5],
  ["e791f103 ldr pc, [r1, r3, lsl #2]", 6],
  ["e5810000 str r0, [r1]", 1],
  ["e7810103 str r0, [r1, r3, lsl #2]", 2],
  ["e1c120d0 ldrd r2, r3, [r1]", 2],
  ["e18120f3 strd r2, r3, [r1, r3]", 2],
  ["e8910001 ldm r1, {r0}", 2],
  ["e89101fc ldm r1, {r2-r8}", 7],
  ["e8918000 ldm r1, {pc}", 5],
  ["e8918005 ldm r1, {r0, r2, pc}", 7],
  ["e8810001 stm r1, {r0}", 2],
  ["e88101fc stm r1, {r2-r8}", 7],
  ["e1010092 swp r0, r2, [r1]", 2],
  ["f5d1f000 pld [r1]", 1],
  ["eaffffff b .+4", 3],
  ["e12fff35 blx r5", 3],
  ["e0000293 mul r0, r3, r2", 2],
  ["e0300392 mlas r0, r2, r3, r0", 4],
  ["e0810293 umull r0, r1, r3, r2", 3],
  ["e0f10293 smlals r0, r1, r3, r2", 5],
  ["e1200382 smlawb r0, r2, r3, r0", 1],
  ["e14103c2 smlalbt r0, r1, r2, r3", 2],
  ["e1430052 qdadd r0, r2, r3", 1],
  ["ee070f15 mcr p15, 0, r0, c7, c5, 0", 1],
  ["ee17ff7a mrc p15, 0, APSR_nzcv, c7, c10, 3", 4],
  ["ef000001 svc #1", 3],
  ["e7f000f0 udf", 3],
  ["e1200071 bkpt #1", 3],
  ["08918005 ldmeq r1, {r0, r2, pc}", 1],
  ["435a muls r2, r3", 4],
  ["bd07 pop {r0, r1, r2, pc}", 8],
];

/** The cycles of the instructions themselves, and those of the interlocks. */
// prettier-ignore
const SEQUENCES: [lines: string[], cycles: number, interlockCycles: number][] = [
  // The cases that Arm's manuals work through.
  [["e5910000 ldr r0, [r1]", "e0802003 add r2, r0, r3"], 2, 1],
  [["e5d10001 ldrb r0, [r1, #1]", "e0802003 add r2, r0, r3", "e0804005 add r4, r0, r5"], 3, 2],
  [["e5d10001 ldrb r0, [r1, #1]", "e1844005 orr r4, r4, r5", "e0802003 add r2, r0, r3"], 3, 1],
  [["e5d10000 ldrb r0, [r1]", "e0060897 mul r6, r7, r8", "e0804005 add r4, r0, r5"], 4, 0],
  [["e5910000 ldr r0, [r1]", "e58d0000 str r0, [sp]"], 2, 1],
  [["e5910000 ldr r0, [r1]", "e0220493 mla r2, r3, r4, r0"], 3, 1],
  [["e5910000 ldr r0, [r1]", "e1a08008 mov r8, r8", "e58d0000 str r0, [sp]"], 3, 0],
  [["e5910000 ldr r0, [r1]", "e8800006 stm r0, {r1, r2}"], 3, 1],
  [["e0000291 mul r0, r1, r2", "e0404003 sub r4, r0, r3"], 3, 1],
  [["e0203291 mla r0, r1, r2, r3", "e58d0000 str r0, [sp]"], 3, 1],
  [["e0200291 mla r0, r1, r2, r0", "e0200493 mla r0, r3, r4, r0"], 4, 0],
  [["e1020051 qadd r0, r1, r2", "e0404003 sub r4, r0, r3"], 2, 1],
  [["e1620051 qdsub r0, r1, r2", "e58d0000 str r0, [sp]"], 2, 0],
  [["e1050054 qadd r0, r4, r5", "e0200493 mla r0, r3, r4, r0"], 3, 0],
  // What follows from their rules.
  [["e4910004 ldr r0, [r1], #4", "e0812003 add r2, r1, r3"], 2, 0],
  [["e5910000 ldr r0, [r1]", "e88d0005 stm sp, {r0, r2}"], 3, 1],
  [["e5912000 ldr r2, [r1]", "e88d0005 stm sp, {r0, r2}"], 3, 0],
  [["e5910000 ldr r0, [r1]", "00802003 addeq r2, r0, r3"], 2, 1],
  [["05910000 ldreq r0, [r1]", "e0802003 add r2, r0, r3"], 2, 0],
  [["e5910000 ldr r0, [r1]", "e12fff10 bx r0"], 4, 1],
  [["e5d10000 ldrb r0, [r1]", "e5cd0000 strb r0, [sp]"], 2, 1],
  [["e5d10000 ldrb r0, [r1]", "e7cd2000 strb r2, [sp, r0]"], 2, 2],
  [["e1d100b0 ldrh r0, [r1]", "e3a00001 mov r0, #1", "e0802003 add r2, r0, r3"], 3, 0],
  [["e5d10000 ldrb r0, [r1]", "e5d12000 ldrb r2, [r1]", "e1500002 cmp r0, r2"], 3, 2],
  [["e5d10000 ldrb r0, [r1]", "e5d12000 ldrb r2, [r1]", "e1a04000 mov r4, r0", "e1a05002 mov r5, r2"], 4, 1],
  [["e891000c ldm r1, {r2, r3}", "e2830001 add r0, r3, #1"], 3, 1],
  [["e891000c ldm r1, {r2, r3}", "e2820001 add r0, r2, #1"], 3, 0],
  [["e8910004 ldm r1, {r2}", "e2820001 add r0, r2, #1"], 3, 0],
  [["e1c120d0 ldrd r2, r3, [r1]", "e2830001 add r0, r3, #1"], 3, 1],
  [["e1010092 swp r0, r2, [r1]", "e0802003 add r2, r0, r3"], 3, 1],
  [["e0100291 muls r0, r1, r2", "e0404003 sub r4, r0, r3"], 5, 0],
  [["e0876291 umull r6, r7, r1, r2", "e2860001 add r0, r6, #1"], 4, 0],
  [["e0876291 umull r6, r7, r1, r2", "e2870001 add r0, r7, #1"], 4, 1],
  [["e1000281 smlabb r0, r1, r2, r0", "e10002e1 smlatt r0, r1, r2, r0"], 2, 0],
  [["e1600281 smulbb r0, r1, r2", "e10000e1 smlatt r0, r1, r0, r0"], 2, 1],
  [["e1476281 smlalbb r6, r7, r1, r2", "e1020057 qadd r0, r7, r2"], 3, 1],
  [["8808 ldrh r0, [r1]", "18c2 adds r2, r0, r3"], 2, 2],
];

onEveryEngine((run) => {
  const data = [ARM_STOP, 0, ARM_STOP, THUMB_STOP + 1];
  const setup = { r1: DATA, r2: 0x12345678, r4: ARM_STOP, r5: THUMB_STOP + 1, r13: DATA, data };

  test.each(COSTS)("%s takes %i", (line, cycles) => {
    expect(run(line, setup)).toMatchObject({ stop: "exit", cycles, instructions: 1 });
  });

  test.each(SEQUENCES)("%s takes %i + %i", (lines, cycles, interlockCycles) => {
    // One sequence stores through the loaded word, which must not hit code.
    const words = lines[1].includes("stm r0") ? [DATA + 32] : data;
    expect(run(lines, { ...setup, data: words })).toMatchObject({ stop: "exit", cycles: cycles + interlockCycles });
  });

  test("a loop that sums bytes takes 8 cycles a round, less 2 for the last branch", () => {
    const loop = [
      "e4d12001 ldrb r2, [r1], #1",
      "e0800002 add r0, r0, r2",
      "e2533001 subs r3, r3, #1",
      "1afffffb bne .-12",
    ];
    expect(run(loop, { r1: DATA, r3: 50 })).toMatchObject({ cycles: 8 * 50 - 2, instructions: 4 * 50 });
  });

  test("an interlock reaches across the end of a block", () => {
    const lines = [
      ...Array<string>(63).fill("e1a08008 mov r8, r8"),
      "e5d10000 ldrb r0, [r1]",
      "e1a08008 mov r8, r8",
      "e0802003 add r2, r0, r3",
    ];
    expect(run(lines, setup).cycles).toBe(66 + 1);
  });

  test("an interrupt is entered in 3 cycles", () => {
    expect(run("e1a08008 mov r8, r8", { interrupts: ["irq"] })).toMatchObject({ pc: 0x18, cycles: 3 });
  });
}, "arm926");
