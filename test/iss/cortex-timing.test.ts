/** The cycle counts of the Cortex-M cores' Technical Reference Manuals, and our choices within their ranges. */
import { describe, expect, test } from "vitest";
import { DATA, onEveryEngine, THUMB_STOP, type Setup } from "../support/cases.js";

const START = { r1: DATA, r2: 4, r3: THUMB_STOP + 1, r13: DATA, data: [DATA, THUMB_STOP + 1, THUMB_STOP + 1] };

/** Cycles on the first and on the second core of a pair. */
type Row = [name: string, cycles: [number, number], lines: string[], setup?: Setup];

// prettier-ignore
const M0_AND_M0_PLUS: Row[] = [
  ["data processing", [3, 3], ["1888 adds r0, r1, r2", "4090 lsls r0, r2", "ba00 rev r0, r0"]],
  ["multiply", [1, 1], ["434a muls r2, r1"]],
  ["loads do not pair", [4, 4], ["6808 ldr r0, [r1, #0]", "684c ldr r4, [r1, #4]"]],
  ["store", [2, 2], ["6008 str r0, [r1, #0]"]],
  ["ldm", [4, 4], ["c90d ldmia r1!, {r0, r2, r3}"]],
  ["push", [3, 3], ["b501 push {r0, lr}"]],
  ["pop to pc", [5, 4], ["bd01 pop {r0, pc}"]],
  ["branch taken", [3, 2], ["d1ff bne.n 2"]],
  ["branch not taken", [1, 1], ["d0ff beq.n 2"]],
  ["bl", [4, 3], ["f000 bl 4", "f800"]],
  ["blx", [3, 2], ["4798 blx r3"]],
  ["mov to pc", [3, 2], ["469f mov pc, r3"]],
  ["barrier", [4, 3], ["f3bf dmb sy", "8f5f"]],
  ["mrs", [4, 3], ["f3ef mrs r0, PRIMASK", "8010"]],
];

// prettier-ignore
const M3_AND_M4: Row[] = [
  ["data processing", [3, 3], ["eb01 add.w r0, r1, r2, lsl #3", "00c2", "fa01 lsl.w r4, r1, r2", "f402", "f3c1 ubfx r5, r1, #2, #3", "0582"]],
  ["a load alone", [2, 2], ["6808 ldr r0, [r1, #0]"]],
  ["two loads pair", [3, 3], ["6808 ldr r0, [r1, #0]", "684c ldr r4, [r1, #4]"]],
  ["three loads pair", [4, 4], ["5888 ldr r0, [r1, r2]", "680c ldr r4, [r1, #0]", "684a ldr r2, [r1, #4]"]],
  ["a load of the next address does not pair", [4, 4], ["6808 ldr r0, [r1, #0]", "6804 ldr r4, [r0, #0]"]],
  ["a load that writes back does not pair", [4, 4], ["f851 ldr.w r0, [r1], #4", "0b04", "9c00 ldr r4, [sp, #0]"]],
  ["a store at an offset", [1, 1], ["6148 str r0, [r1, #20]"]],
  ["a store at an index", [2, 2], ["5088 str r0, [r1, r2]"]],
  ["a load, and a store at an offset", [3, 3], ["5888 ldr r0, [r1, r2]", "6148 str r0, [r1, #20]"]],
  ["a load, and a store at an index", [3, 3], ["5888 ldr r0, [r1, r2]", "508c str r4, [r1, r2]"]],
  ["an address that has just been computed", [4, 4], ["3104 adds r1, #4", "6808 ldr r0, [r1, #0]"]],
  ["a word at an even address", [3, 3], ["f8d1 ldr.w r0, [r1, #2]", "0002"]],
  ["a word at an odd address", [4, 4], ["f8d1 ldr.w r0, [r1, #1]", "0001"]],
  ["a halfword at an odd address", [2, 2], ["f8a1 strh.w r0, [r1, #1]", "0001"]],
  ["ldrd", [3, 3], ["e9d1 ldrd r4, r5, [r1]", "4500"]],
  ["stm", [4, 4], ["e881 stmia.w r1, {r4, r5, r8}", "0130"]],
  ["exclusives pair", [3, 3], ["e851 ldrex r0, [r1]", "0f00", "e841 strex r4, r0, [r1]", "0400"]],
  ["ldr to pc", [5, 5], ["f8d1 ldr.w pc, [r1, #4]", "f004"]],
  ["pop to pc", [6, 6], ["bd01 pop {r0, pc}"]],
  ["tbb", [6, 6], ["e8df tbb [pc, r0]", "f000", "0001 .byte 1, 0"]],
  ["branch taken", [2, 2], ["d1ff bne.n 2"]],
  ["cbz taken, and cbnz not", [3, 3], ["b100 cbz r0, 4", "bf00 nop", "b900 cbnz r0, 8"]],
  ["bl", [2, 2], ["f000 bl 4", "f800"]],
  ["bx", [3, 3], ["4718 bx r3"]],
  ["it folds into a short instruction", [3, 3], ["2800 cmp r0, #0", "bf0c ite eq", "2401 moveq r4, #1", "680c ldrne r4, [r1, #0]"]],
  ["it al does not fold into a long one", [3, 3], ["f1b0 cmp.w r0, #0", "0f00", "bfe8 it al", "2401 mov r4, #1"]],
  ["mul", [1, 1], ["fb01 mul.w r0, r1, r2", "f002"]],
  ["mla and mls", [4, 2], ["fb01 mla r0, r1, r2, r0", "0002", "fb01 mls r4, r1, r2, r0", "0412"]],
  ["umull of halfwords", [3, 1], ["fba2 umull r4, r5, r2, r2", "4502"]],
  ["smull of words", [5, 1], ["fb81 smull r4, r5, r1, r1", "4501"]],
  ["smlal of negative halfwords", [4, 1], ["fbc2 smlal r4, r5, r2, r2", "4502"], { r2: -5 }],
  ["umlal of words", [7, 1], ["fbe2 umlal r4, r5, r2, r2", "4502"], { r2: -5 }],
  ["division by zero", [2, 2], ["fbb1 udiv r4, r1, r0", "f4f0"]],
  ["division by a longer number", [3, 3], ["fbb2 udiv r4, r2, r1", "f4f1"]],
  ["division of numbers of one length", [5, 5], ["fb90 sdiv r4, r0, r2", "f4f2"], { r0: -7 }],
  ["the longest division", [12, 12], ["fbb0 udiv r4, r0, r2", "f4f2"], { r0: -1, r2: 1 }],
];

describe.each([
  ["cortex-m0", M0_AND_M0_PLUS, 0],
  ["cortex-m0plus", M0_AND_M0_PLUS, 1],
  ["cortex-m3", M3_AND_M4, 0],
  ["cortex-m4", M3_AND_M4, 1],
] as const)("%s", (cpu, rows, column) => {
  onEveryEngine((run) => {
    test("every row takes its cycles", () => {
      const taken = rows.map(([name, , lines, setup]) => {
        const { stop, cycles } = run(lines, { ...START, ...setup });
        return [name, stop, cycles];
      });
      expect(taken).toEqual(rows.map(([name, cycles]) => [name, "exit", cycles[column]]));
    });
  }, cpu);
});
