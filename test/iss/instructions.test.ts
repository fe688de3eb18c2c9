/** What the ARM7TDMI does where other cores, and so QEMU, do something else; and the corners of the ALU. */
import { expect, test } from "vitest";
import { ARM_STOP, CODE, DATA, onEveryEngine, THUMB_STOP, type Setup } from "../support/cases.js";

type Case = [code: string | string[], setup: Setup, expected: object];

const CARRY_SET = 0x2000001f;
const word = { data: [0x8899aabb, 0x11223344] };

const UNALIGNED: Case[] = [
  ["e5910000 ldr r0, [r1]", { r1: DATA + 1, ...word }, { r0: 0xbb8899aa }],
  ["e5b10002 ldr r0, [r1, #2]!", { r1: DATA, ...word }, { r0: 0xaabb8899, r1: DATA + 2 }],
  ["e59d0000 ldr r0, [sp]", { r13: DATA + 3, ...word }, { r0: 0x99aabb88 }],
  ["6808 ldr r0, [r1]", { r1: DATA + 3, ...word }, { r0: 0x99aabb88 }],
  ["e1d100b0 ldrh r0, [r1]", { r1: DATA + 1, ...word }, { r0: 0xbb0000aa }],
  ["e1d100f0 ldrsh r0, [r1]", { r1: DATA + 3, ...word }, { r0: 0xffffff88 }],
  ["e1d100f0 ldrsh r0, [r1]", { r1: DATA + 5, ...word }, { r0: 0x33 }],
  ["e5810000 str r0, [r1]", { r0: 0x01020304, r1: DATA + 3, ...word }, { data: { 0: 0x01020304, 1: 0x11223344 } }],
  ["e1c100b0 strh r0, [r1]", { r0: 0x0102, r1: DATA + 3, ...word }, { data: { 0: 0x0102aabb, 1: 0x11223344 } }],
  ["e1010092 swp r0, r2, [r1]", { r1: DATA + 1, r2: 5, ...word }, { r0: 0xbb8899aa, data: { 0: 5 } }],
  ["e8b1000c ldm r1!, {r2, r3}", { r1: DATA + 1, ...word }, { r1: DATA + 9, r2: 0x8899aabb, r3: 0x11223344 }],
  ["b40c push {r2, r3}", { r13: DATA + 10, r2: 2, r3: 3 }, { r13: DATA + 2, data: { 0: 2, 1: 3, 2: 0 } }],
];

const USES_OF_PC: Case[] = [
  ["e1a0000f mov r0, pc", {}, { r0: CODE + 8 }],
  ["e08f008f add r0, pc, pc, lsl #1", {}, { r0: 3 * (CODE + 8) }],
  ["e08f011f add r0, pc, pc, lsl r1", {}, { r0: 2 * (CODE + 12) }],
  ["e51f0008 ldr r0, [pc, #-8]", {}, { r0: 0xe51f0008 }],
  ["e581f000 str pc, [r1]", { r1: DATA }, { data: { 0: CODE + 12 } }],
  ["e8818001 stm r1, {r0, pc}", { r1: DATA }, { data: { 1: CODE + 12 } }],
  ["ebffffff bl .+4", {}, { r14: CODE + 4 }],
  [["4678 mov r0, pc", "4679 mov r1, pc"], {}, { r0: CODE + 4, r1: CODE + 6 }],
  [["a002 add r0, pc, #8", "a102 add r1, pc, #8"], {}, { r0: CODE + 12, r1: CODE + 12 }],
  [
    ["4800 ldr r0, [pc, #0]", "4900 ldr r1, [pc, #0]", "2201 movs r2, #1", "2302 movs r3, #2"],
    {},
    { r0: 0x23022201, r1: 0x23022201 },
  ],
  [["4778 bx pc", "46c0 nop", "e1a0000f mov r0, pc"], {}, { r0: CODE + 12, cpsr: 0x1f }],
  // On ARMv4T only BX changes the state.
  ["e1a0f001 mov pc, r1", { r1: ARM_STOP + 3 }, { pc: ARM_STOP, cpsr: 0x1f }],
  ["e591f000 ldr pc, [r1]", { r1: DATA, data: [ARM_STOP + 1] }, { pc: ARM_STOP, cpsr: 0x1f }],
  ["e8918000 ldm r1, {pc}", { r1: DATA, data: [ARM_STOP + 1] }, { pc: ARM_STOP, cpsr: 0x1f }],
  ["bd00 pop {pc}", { r13: DATA, data: [THUMB_STOP] }, { pc: THUMB_STOP, cpsr: 0x3f }],
  ["448f add pc, r1", { r1: THUMB_STOP - CODE - 4 }, { pc: THUMB_STOP, cpsr: 0x3f }],
  ["e12fff11 bx r1", { r1: THUMB_STOP + 1 }, { pc: THUMB_STOP, cpsr: 0x3f }],
  ["f802 the second half of a bl", { r14: THUMB_STOP - 4 }, { pc: THUMB_STOP, r14: CODE + 3 }],
];

const BASES_AND_LISTS: Case[] = [
  ["e8a10005 stmia r1!, {r0, r2}", { r1: DATA + 8, r0: 7, r2: 9 }, { r1: DATA + 16, data: { 2: 7, 3: 9 } }],
  ["e9a10005 stmib r1!, {r0, r2}", { r1: DATA + 8, r0: 7, r2: 9 }, { r1: DATA + 16, data: { 3: 7, 4: 9 } }],
  ["e8210005 stmda r1!, {r0, r2}", { r1: DATA + 8, r0: 7, r2: 9 }, { r1: DATA, data: { 1: 7, 2: 9 } }],
  ["e9210005 stmdb r1!, {r0, r2}", { r1: DATA + 8, r0: 7, r2: 9 }, { r1: DATA, data: { 0: 7, 1: 9 } }],
  ["e8a10006 stm r1!, {r1, r2}", { r1: DATA }, { r1: DATA + 8, data: { 0: DATA } }],
  ["e8a10003 stm r1!, {r0, r1}", { r1: DATA }, { r1: DATA + 8, data: { 1: DATA + 8 } }],
  ["e8810003 stm r1, {r0, r1}", { r1: DATA }, { r1: DATA, data: { 1: DATA } }],
  ["c103 stmia r1!, {r0, r1}", { r1: DATA }, { r1: DATA + 8, data: { 1: DATA + 8 } }],
  ["e8b10006 ldm r1!, {r1, r2}", { r1: DATA, data: [5, 6] }, { r1: 5, r2: 6 }],
  ["e8b10003 ldm r1!, {r0, r1}", { r1: DATA, data: [5, 6] }, { r0: 5, r1: 6 }],
  ["c903 ldmia r1, {r0, r1}", { r1: DATA, data: [5, 6] }, { r0: 5, r1: 6 }],
  ["e5b11004 ldr r1, [r1, #4]!", { r1: DATA, data: [5, 6] }, { r1: 6 }],
  ["e5a11004 str r1, [r1, #4]!", { r1: DATA }, { r1: DATA + 4, data: { 1: DATA } }],
  ["e1010090 swp r0, r0, [r1]", { r0: 4, r1: DATA, data: [5] }, { r0: 5, data: { 0: 4 } }],
  // An empty list transfers PC alone, and moves the base by sixteen words.
  ["e8a10000 stmia r1!, {}", { r1: DATA }, { r1: DATA + 64, data: { 0: CODE + 12, 1: 0 } }],
  ["e9a10000 stmib r1!, {}", { r1: DATA }, { r1: DATA + 64, data: { 0: 0, 1: CODE + 12 } }],
  ["e8210000 stmda r1!, {}", { r1: DATA + 64 }, { r1: DATA, data: { 0: 0, 1: CODE + 12 } }],
  ["e9210000 stmdb r1!, {}", { r1: DATA + 64 }, { r1: DATA, data: { 0: CODE + 12, 15: 0 } }],
  ["e8b10000 ldmia r1!, {}", { r1: DATA, data: [ARM_STOP] }, { r1: DATA + 64, pc: ARM_STOP }],
  ["c100 stmia r1!, {}", { r1: DATA }, { r1: DATA + 64, data: { 0: CODE + 6 } }],
  ["c900 ldmia r1!, {}", { r1: DATA, data: [THUMB_STOP] }, { r1: DATA + 64, pc: THUMB_STOP }],
];

const FLAGS: Case[] = [
  ["e2910001 adds r0, r1, #1", { r1: 0x7fffffff }, { r0: 0x80000000, flags: "NV" }],
  ["e0910001 adds r0, r1, r1", { r1: 0x80000000 }, { r0: 0, flags: "ZCV" }],
  ["e2510001 subs r0, r1, #1", { r1: 0x80000000 }, { r0: 0x7fffffff, flags: "CV" }],
  ["e0b10001 adcs r0, r1, r1", { r1: 0xffffffff, cpsr: CARRY_SET }, { r0: 0xffffffff, flags: "NC" }],
  ["e0d10001 sbcs r0, r1, r1", { r1: 5 }, { r0: 0xffffffff, flags: "N" }],
  ["e2f10000 rscs r0, r1, #0", { cpsr: CARRY_SET }, { r0: 0, flags: "ZC" }],
  ["4248 negs r0, r1", { r1: 0x80000000 }, { r0: 0x80000000, flags: "NV" }],
  ["e3b00102 movs r0, #0x80000000", {}, { flags: "NC" }],
  ["e3b00001 movs r0, #1", { cpsr: CARRY_SET }, { flags: "C" }],
  ["e1b00021 lsrs r0, r1, #32", { r1: 0x80000000 }, { r0: 0, flags: "ZC" }],
  ["1008 asrs r0, r1, #32", { r1: 0x80000000 }, { r0: 0xffffffff, flags: "NC" }],
  ["e1b00061 rrxs r0, r1", { r1: 2, cpsr: CARRY_SET }, { r0: 0x80000001, flags: "N" }],
  ["e1b00211 lsls r0, r1, r2", { r1: 1, r2: 32 }, { r0: 0, flags: "ZC" }],
  ["e1b00211 lsls r0, r1, r2", { r1: 0xffffffff, r2: 33, cpsr: CARRY_SET }, { r0: 0, flags: "Z" }],
  ["e1b00231 lsrs r0, r1, r2", { r1: 2, r2: 256, cpsr: CARRY_SET }, { r0: 2, flags: "C" }],
  ["e1b00271 rors r0, r1, r2", { r1: 0x80000000, r2: 64 }, { r0: 0x80000000, flags: "NC" }],
  ["e0910292 umulls r0, r1, r2, r2", { r2: 0xffffffff }, { r0: 1, r1: 0xfffffffe, flags: "N" }],
  ["e0f10392 smlals r0, r1, r2, r3", { r0: 1, r2: 0xffffffff, r3: 1 }, { r0: 0, r1: 0, flags: "Z" }],
];

onEveryEngine((run) => {
  test.each([...UNALIGNED, ...USES_OF_PC, ...BASES_AND_LISTS, ...FLAGS])("%s with %j", (code, setup, expected) => {
    expect(run(code, setup)).toMatchObject({ stop: "exit", ...expected });
  });

  test("each condition holds for the right flags", () => {
    // Bit NZCV of each says whether it holds: EQ, NE, CS, CC, MI, PL, VS, VC, HI, LS, GE, LT, GT and LE.
    const truths = [
      0xf0f0, 0x0f0f, 0xcccc, 0x3333, 0xff00, 0x00ff, 0xaaaa, 0x5555, 0x0c0c, 0xf3f3, 0xaa55, 0x55aa, 0x0a05, 0xf5fa,
    ];
    const code = truths.flatMap((_, condition) => [
      `${condition.toString(16)}1800001 orr r0, r0, r1`,
      "e1a01081 lsl r1, r1, #1",
    ]);
    for (let flags = 0; flags < 16; flags++) {
      const r0 = truths.reduce((bits, truth, condition) => bits | (((truth >> flags) & 1) << condition), 0);
      expect(run(code, { r1: 1, cpsr: (flags << 28) | 0x1f })).toMatchObject({ r0 });
    }
  });

  test.each(["f3a00001 mov r0, #1 @ never", "e00f0291 mul pc, r1, r2", "e49f0004 ldr r0, [pc], #4"])(
    "%s is refused as unpredictable",
    (line) => {
      expect(run(line)).toMatchObject({ stop: `unpredictable instruction 0x${line.slice(0, 8)}`, pc: CODE, cycles: 0 });
    },
  );
});
