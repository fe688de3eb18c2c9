import { describe, expect, test } from "vitest";
import { ARM_STOP, CODE, DATA, onEveryEngine, THUMB_STOP, UNMAPPED } from "../support/cases.js";

const [USER, FIQ, IRQ, SUPERVISOR, ABORT, UNDEFINED, SYSTEM] = [0x10, 0x11, 0x12, 0x13, 0x17, 0x1b, 0x1f];
const [THUMB, F, I] = [0x20, 0x40, 0x80];
const NC = 0xa0000000;
const NO_HANDLER = "00000000";

const STATES = [
  {
    name: "ARM",
    t: 0,
    size: 4,
    undefined: "e7f000f0",
    swi: "ef000005 swi #5",
    load: "e5910000 ldr r0, [r1]",
    jump: "e12fff11 bx r1",
  },
  {
    name: "Thumb",
    t: THUMB,
    size: 2,
    undefined: "de00",
    swi: "df05 swi #5",
    load: "6808 ldr r0, [r1]",
    jump: "4708 bx r1",
  },
];

onEveryEngine((run) => {
  describe.each(STATES)("from $name state", ({ t, size, swi, load, jump, ...code }) => {
    const unmapped = UNMAPPED + Number(t !== 0);
    const setup = { cpsr: NC + USER, r1: unmapped, r14: 77 };
    const interrupted = NC + t + USER;

    describe.each([
      { name: "undefined", line: code.undefined, vector: 0x04, mode: I + UNDEFINED, r14: CODE + size, cycles: 4 },
      { name: "SWI", line: swi, vector: 0x08, mode: I + SUPERVISOR, r14: CODE + size, cycles: 3 },
      { name: "prefetch abort", line: jump, vector: 0x0c, mode: I + ABORT, r14: UNMAPPED + 4, cycles: 3 + 3 },
      { name: "data abort", line: load, vector: 0x10, mode: I + ABORT, r14: CODE + 8, cycles: 3 + 3 },
      { name: "IRQ", line: load, vector: 0x18, mode: I + IRQ, r14: CODE + 4, cycles: 3, interrupts: ["irq"] },
      { name: "FIQ", line: load, vector: 0x1c, mode: I + F + FIQ, r14: CODE + 4, cycles: 3, interrupts: ["fiq"] },
    ])("$name", ({ line, vector, mode, r14, cycles, interrupts }) => {
      test("enters its mode at its vector", () => {
        const entered = { pc: vector, cpsr: NC + mode, spsr: interrupted, r14, cycles, user: { r14: 77 } };
        expect(run(line, { ...setup, interrupts })).toMatchObject(entered);
      });

      test("returns with the instruction that the manual gives", () => {
        const [back, pc] = {
          0x04: ["e1b0f00e movs pc, lr", CODE + size],
          0x08: ["e1b0f00e movs pc, lr", CODE + size],
          0x0c: ["e25ef004 subs pc, lr, #4", UNMAPPED],
          0x10: ["e25ef008 subs pc, lr, #8", CODE],
        }[vector] ?? ["e25ef004 subs pc, lr, #4", CODE];
        const outcome = run(line, { ...setup, interrupts, vectors: { [vector]: back }, budgetCycles: cycles + 3 });
        expect(outcome).toMatchObject({ pc, cpsr: interrupted, r14: 77, cycles: cycles + 3 });
      });

      test("is a fault without a handler, and changes nothing", () => {
        const outcome = run(line, { ...setup, interrupts, vectors: { [vector]: NO_HANDLER } });
        expect(outcome.stop).toMatch(/without a handler|undefined instruction|no memory/);
        expect(outcome).toMatchObject({ pc: vector === 0x0c ? UNMAPPED : CODE, cpsr: interrupted, r14: 77 });
      });
    });
  });

  test("FIQ comes before IRQ, and each has its mask", () => {
    const pcWith = (cpsr: number) => run("e1a00000 mov r0, r0", { cpsr, interrupts: ["irq", "fiq"] }).pc;
    expect([SYSTEM, I + SYSTEM, F + SYSTEM, I + F + SYSTEM].map(pcWith)).toEqual([0x1c, 0x1c, 0x18, CODE + 4]);
  });

  test("an interrupt is taken right after the instruction that unmasks it", () => {
    const code = ["e3a00001 mov r0, #1", "e321f01f msr cpsr_c, #0x1f", "e3a00002 mov r0, #2"];
    const outcome = run(code, { cpsr: I + SYSTEM, interrupts: ["irq"] });
    expect(outcome).toMatchObject({ pc: 0x18, r0: 1, r14: CODE + 8 + 4, cycles: 5, instructions: 2 });
  });

  test("an exception keeps FIQ masked", () => {
    expect(run("ef000000 swi #0", { cpsr: F + SYSTEM }).cpsr).toBe(I + F + SUPERVISOR);
  });

  test.each([
    "ee000f10 mcr p15",
    "ed910100 ldc p1",
    "e12fff31 blx r1",
    "e16f0f11 clz",
    "e1c100d0 ldrd",
    "4788 blx r1",
    "be00 bkpt",
  ])("%s is undefined on this core", (line) => expect(run(line).pc).toBe(0x04));

  test.each([
    ["e5b10004 ldr r0, [r1, #4]!", UNMAPPED + 4],
    ["e4010004 str r0, [r1], #-4", UNMAPPED - 4],
    ["e8b10005 ldm r1!, {r0, r2}", UNMAPPED + 8],
    ["e8918003 ldm r1, {r0, r1, pc}", UNMAPPED],
    ["e1010092 swp r0, r2, [r1]", UNMAPPED],
  ])("an aborted %s writes back its base, and loads nothing", (line, r1) => {
    expect(run(line, { r0: 9, r1: UNMAPPED })).toMatchObject({ pc: 0x10, r0: 9, r1 });
  });

  test("each mode has its own SP and LR, and FIQ mode its own r8 to r12", () => {
    const modes = [FIQ, IRQ, SUPERVISOR, ABORT, UNDEFINED, SYSTEM];
    const code = modes.flatMap((mode) => [
      `e321f0${mode.toString(16)} msr cpsr_c, #mode`,
      ...[7, 8, 12, 13, 14].map((rd) => `e3a0${rd.toString(16)}0${mode.toString(16)} mov rd, #mode`),
    ]);
    const own = (mode: number) => ({ r7: SYSTEM, r8: SYSTEM, r12: SYSTEM, r13: mode, r14: mode });
    expect(run(code)).toMatchObject({
      user: own(SYSTEM),
      system: own(SYSTEM),
      fiq: { ...own(FIQ), r8: FIQ, r12: FIQ },
      irq: own(IRQ),
      supervisor: own(SUPERVISOR),
      abort: own(ABORT),
      undefined: own(UNDEFINED),
    });
  });

  test("each exception mode has its own SPSR", () => {
    const code = [
      "e169f001 msr spsr_fc, r1",
      "e321f012 msr cpsr_c, #0x12",
      "e168f001 msr spsr_f, r1",
      "e14f0000 mrs r0, spsr",
    ];
    const outcome = run(code, { cpsr: ABORT, r1: NC + THUMB + USER });
    expect(outcome).toMatchObject({ r0: NC, abort: { spsr: NC + THUMB + USER }, irq: { spsr: NC }, fiq: { spsr: 0 } });
  });

  test("User mode can write only the flags", () => {
    const outcome = run(["e129f001 msr cpsr_fc, r1", "e10f0000 mrs r0, cpsr"], { cpsr: USER, r1: NC + I + SUPERVISOR });
    expect(outcome).toMatchObject({ r0: NC + USER, cpsr: NC + USER });
  });

  test("a mode that does not exist is a fault", () => {
    expect(run("e321f015 msr cpsr_c, #0x15")).toMatchObject({
      stop: expect.stringContaining("does not exist"),
      cpsr: SYSTEM,
    });
  });

  test("STM with ^ stores the User registers, from the current mode's base", () => {
    const code = ["e321f011 msr cpsr_c, #0x11", "e1a0d001 mov sp, r1", "e8cde180 stm sp, {r7, r8, sp, lr, pc}^"];
    const outcome = run(code, { r1: DATA, r7: 7, r8: 8, r13: 13, r14: 14 });
    expect(outcome).toMatchObject({ cpsr: FIQ, data: { ...[7, 8, 13, 14, CODE + 8 + 12] }, cycles: 2 + 6 });
  });

  test("LDM with ^ loads the User registers", () => {
    const outcome = run("e8dd6180 ldm sp, {r7, r8, sp, lr}^", { cpsr: FIQ, r13: DATA, data: [1, 2, 3, 4] });
    expect(outcome).toMatchObject({ r7: 1, r8: 0, r13: DATA, r14: 0, user: { r8: 2, r13: 3, r14: 4 }, cycles: 6 });
  });

  test.each([
    [ARM_STOP, NC + USER],
    [THUMB_STOP, NC + THUMB + USER],
  ])("LDM with ^ and PC loads the current registers, and returns to %i", (pc, spsr) => {
    const outcome = run("e8fdc100 ldm sp!, {r8, lr, pc}^", { cpsr: FIQ, spsr, r13: DATA, data: [1, 2, pc] });
    const fiq = { r8: 1, r13: DATA + 12, r14: 2 };
    expect(outcome).toMatchObject({ stop: "exit", pc, cpsr: spsr, r8: 0, r14: 0, fiq, cycles: 7 });
  });
});
