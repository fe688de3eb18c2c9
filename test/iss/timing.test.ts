import { expect, test } from "vitest";
import { decode } from "../../iss/decoder.js";
import { ARM7TDMI } from "../../iss/timing/arm7tdmi.js";
import { ARM_STOP, DATA, onEveryEngine, THUMB_STOP } from "../support/cases.js";

/** The closed forms of the ARM7TDMI's Technical Reference Manual, with the longest multiplication. */
const COSTS: [line: string, N: number, S: number, I: number][] = [
  ["e2800001 add r0, r0, #1", 0, 1, 0],
  ["e0900182 adds r0, r0, r2, lsl #3", 0, 1, 0],
  ["e0800312 add r0, r0, r2, lsl r3", 0, 1, 1],
  ["e1500372 cmp r0, r2, ror r3", 0, 1, 1],
  ["e1a0f004 mov pc, r4", 1, 2, 0],
  ["e1a0f314 mov pc, r4, lsl r3", 1, 2, 1],
  ["e10f0000 mrs r0, cpsr", 0, 1, 0],
  ["e128f000 msr cpsr_f, r0", 0, 1, 0],
  ["e5910000 ldr r0, [r1]", 1, 1, 1],
  ["e7b10103 ldr r0, [r1, r3, lsl #2]!", 1, 1, 1],
  ["e4d10001 ldrb r0, [r1], #1", 1, 1, 1],
  ["e1d100f0 ldrsh r0, [r1]", 1, 1, 1],
  ["e591f000 ldr pc, [r1]", 2, 2, 1],
  ["e5810000 str r0, [r1]", 2, 0, 0],
  ["e1e100b2 strh r0, [r1, #2]!", 2, 0, 0],
  ["e8910001 ldm r1, {r0}", 1, 1, 1],
  ["e8915fff ldm r1, {r0-r12, lr}", 1, 14, 1],
  ["e8918005 ldm r1, {r0, r2, pc}", 2, 4, 1],
  ["e8810001 stm r1, {r0}", 2, 0, 0],
  ["e881ffff stm r1, {r0-r15}", 2, 15, 0],
  ["e1010092 swp r0, r2, [r1]", 2, 1, 1],
  ["e1410092 swpb r0, r2, [r1]", 2, 1, 1],
  ["eaffffff b .+4", 1, 2, 0],
  ["ebffffff bl .+4", 1, 2, 0],
  ["e12fff14 bx r4", 1, 2, 0],
  ["e12fff15 bx r5", 1, 2, 0],
  ["e0000293 mul r0, r3, r2", 0, 1, 4],
  ["e0200293 mla r0, r3, r2, r0", 0, 1, 5],
  ["e0810293 umull r0, r1, r3, r2", 0, 1, 5],
  ["e0e10293 smlal r0, r1, r3, r2", 0, 1, 6],
  ["ef000001 swi #1", 1, 2, 0],
  ["e7f000f0 undefined", 1, 2, 1],
  ["00d0 lsls r0, r2, #3", 0, 1, 0],
  ["4098 lsls r0, r3", 0, 1, 1],
  ["41d8 rors r0, r3", 0, 1, 1],
  ["b002 add sp, #8", 0, 1, 0],
  ["46af mov pc, r5", 1, 2, 0],
  ["4720 bx r4", 1, 2, 0],
  ["4801 ldr r0, [pc, #4]", 1, 1, 1],
  ["9000 str r0, [sp]", 2, 0, 0],
  ["b503 push {r0, r1, lr}", 2, 2, 0],
  ["bc03 pop {r0, r1}", 1, 2, 1],
  ["bd07 pop {r0, r1, r2, pc}", 2, 5, 1],
  ["435a muls r2, r3", 0, 1, 4],
  ["e7ff b .+2", 1, 2, 0],
  ["d1ff bne .+2", 1, 2, 0],
  ["df01 swi #1", 1, 2, 0],
];

test.each(COSTS)("%s takes %iN + %iS + %iI", (line, N, S, I) => {
  const [digits] = line.split(" ");
  const cost = ARM7TDMI.executed(decode(parseInt(digits, 16), Number(digits.length === 4), { architecture: "ARMv4T" }));
  expect([cost.fetchN + cost.dataN, cost.fetchS + cost.dataS, cost.internal]).toEqual([N, S, I]);
});

onEveryEngine((run, translates) => {
  const data = [ARM_STOP, 0, ARM_STOP, THUMB_STOP];
  const setup = { r1: DATA, r2: 0x12345678, r4: ARM_STOP, r5: THUMB_STOP + 1, r13: DATA, data };

  test.each(COSTS)("%s", (line, N, S, I) => {
    const translated = translates && !/swi|undefined/.test(line);
    expect(run(line, setup)).toMatchObject({ stop: "exit", cycles: N + S + I, instructions: 1, translated });
  });

  test.each([
    "00800312 addeq r0, r0, r2, lsl r3",
    "0891ffff ldmeq r1, {r0-r15}",
    "00a10293 umlaleq r0, r1, r3, r2",
    "0b00000e bleq .+64",
    "0f000001 swieq #1",
    "d01e beq .+64",
  ])("%s takes one cycle when its condition fails", (line) => {
    expect(run(line, setup)).toMatchObject({ cycles: 1, instructions: 1, r0: 0, r14: 0 });
  });

  test("Thumb's BL is two instructions, of 1S and 2S + 1N", () => {
    expect(run(["f000 bl .+4", "f800"])).toMatchObject({ cycles: 4, instructions: 2, r14: 0x1005 });
  });

  test.each([
    [0x00000000, 1, 1],
    [0x000000ff, 1, 1],
    [0x00000100, 2, 2],
    [0x0000ffff, 2, 2],
    [0x00010000, 3, 3],
    [0x00ffffff, 3, 3],
    [0x01000000, 4, 4],
    [0x80000000, 4, 4],
    [0xfeffffff, 4, 4],
    [0xff000000, 3, 4],
    [0xfffeffff, 3, 4],
    [0xffff0000, 2, 4],
    [0xfffffeff, 2, 4],
    [0xffffff00, 1, 4],
    [0xffffffff, 1, 4],
  ])("a multiplier of %i takes %i cycles, or %i if unsigned", (r2, m, unsignedM) => {
    const cycles = (line: string) => run(line, { r2, r3: 0x12345678 }).cycles;
    expect(cycles("e0000293 mul r0, r3, r2")).toBe(1 + m);
    expect(cycles("e0223293 mla r2, r3, r2, r3")).toBe(2 + m);
    expect(cycles("e0c10293 smull r0, r1, r3, r2")).toBe(2 + m);
    expect(cycles("e0e20293 smlal r0, r2, r3, r2")).toBe(3 + m);
    expect(cycles("e0812293 umull r2, r1, r3, r2")).toBe(2 + unsignedM);
    expect(cycles("e0a10293 umlal r0, r1, r3, r2")).toBe(3 + unsignedM);
    expect(cycles("435a muls r2, r3")).toBe(1 + m);
  });

  const loop = ["e2500001 subs r0, r0, #1", "1afffffd bne .-4"];

  test("a loop's last branch does not refill the pipeline", () => {
    expect(run(loop, { r0: 100 })).toMatchObject({ cycles: 99 * 4 + 2, instructions: 200, translated: translates });
  });

  test.each([
    [200, 200, 100],
    [201, 201, 101],
    [202, 204, 102],
    [204, 204, 102],
  ])("a budget of %i cycles ends at the instruction boundary at %i", (budgetCycles, cycles, instructions) => {
    expect(run(loop, { r0: 100, budgetCycles })).toMatchObject({ stop: "budget", cycles, instructions });
  });
});
