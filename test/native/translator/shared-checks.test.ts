/** Accesses just beyond what an earlier or a cheaper check covers. Random programs seldom hit these. */
import { expect, test } from "vitest";
import { CODE, DATA, onEveryEngine } from "../../support/cases.js";
import { machineCode } from "../../support/encoder.js";
import { Rig } from "../../support/rig.js";

const DATA_ABORT = 0x10;

test.each(["none", "all"] as const)("a block transfer wraps around the top of memory, with native %s", (policy) => {
  const rig = new Rig({ policy, ram: [0, 0xf0000000] });
  const { memory, registers, words } = rig.core;
  memory.write(CODE, machineCode("e8810005 stm r1, {r0, r2}", "e8910018 ldm r1, {r3, r4}", "e1000070 hlt"));
  registers.location = CODE;
  words.set([7, -4, 9]);
  expect([rig.run(1000), words[3], words[4], memory.words[0]]).toEqual(["exit", 7, 9, 9]);
});

onEveryEngine((run) => {
  test.each([
    ["e28dda02 add sp, sp, #0x2000", 0x0fffe000],
    ["e24dd701 sub sp, sp, #0x40000", DATA],
  ])("after %s the stack is checked again", (line, r13) => {
    const outcome = run(["e59d0000 ldr r0, [sp]", line, "e59d1000 ldr r1, [sp]"], { r13 });
    expect(outcome).toMatchObject({ pc: DATA_ABORT, r14: CODE + 8 + 8 });
  });

  test("a loop that pops stops at the end of RAM", () => {
    const outcome = run(["e8bd00ff pop {r0-r7}", "eafffffd b .-4"], {
      r13: 0x10000000 - 1000 * 32,
      budgetCycles: 20_000,
    });
    expect(outcome).toMatchObject({ pc: DATA_ABORT, instructions: 2001 });
  });

  test.each([
    ["e8811004 stm r1, {r2, r12}", 4],
    ["e8811ffc stm r1, {r2-r12}", 40],
  ])("%s rewrites code with its last word", (line, distanceBytes) => {
    const code = ["e3a00001 mov r0, #1", line, "e25ee001 subs lr, lr, #1", "1afffffb bne .-12"];
    expect(run(code, { r1: CODE - distanceBytes, r12: 0xe3a00002, r14: 2 })).toMatchObject({ stop: "exit", r0: 2 });
  });
});
