/** The few instructions that the random polling loops are made of, as machine code. Only r0 to r7 are used. */
import type { Architecture } from "../../../iss/architecture.js";
import { usageOf, usesFpu } from "../../../iss/usage.js";
import { randomInstruction, straightRows } from "../../support/encoder.js";
import type { Random } from "../../support/random.js";

export const ALWAYS = 14;

export const words = (...items: number[]) => Buffer.from(Uint32Array.from(items).buffer);
const halves = (...items: number[]) => Buffer.from(Uint16Array.from(items).buffer);
const arm = (bits: number) => words(0xe0000000 | bits);

/** All arithmetic sets the flags. Distances are in bytes, from the instruction itself. */
export const ARM = {
  load: (rt: number, rn: number, offset = 0) => arm(0x05900000 | (rn << 16) | (rt << 12) | offset),
  loadByte: (rt: number, rn: number, offset = 0) => arm(0x05d00000 | (rn << 16) | (rt << 12) | offset),
  store: (rt: number, rn: number, offset = 0) => arm(0x05800000 | (rn << 16) | (rt << 12) | offset),
  storeByte: (rt: number, rn: number, offset = 0) => arm(0x05c00000 | (rn << 16) | (rt << 12) | offset),
  add: (rd: number, rn: number, rm: number) => arm(0x00900000 | (rn << 16) | (rd << 12) | rm),
  subtract: (rd: number, rn: number, rm: number) => arm(0x00500000 | (rn << 16) | (rd << 12) | rm),
  increase: (rd: number, by: number) => arm((by < 0 ? 0x02500000 : 0x02900000) | (rd * 0x11000) | Math.abs(by)),
  shiftLeft: (rd: number, by: number) => arm(0x01b00000 | (rd * 0x1001) | (by << 7)),
  shiftRight: (rd: number, by: number) => arm(0x01b00020 | (rd * 0x1001) | (by << 7)),
  compare: (rn: number, rm: number) => arm(0x01500000 | (rn << 16) | rm),
  test: (rn: number, rm: number) => arm(0x01100000 | (rn << 16) | rm),
  branch: (condition: number, distance: number) =>
    words((condition << 28) | 0x0a000000 | (((distance - 8) >> 2) & 0xffffff)),
  call: (distance: number) => arm(0x0b000000 | (((distance - 8) >> 2) & 0xffffff)),
  pushR1: arm(0x092d0002),
  popR1: arm(0x08bd0002),
  leave: arm(0x012fff1e),
};

export const THUMB: typeof ARM = {
  load: (rt, rn, offset = 0) => halves(0x6800 | (offset << 4) | (rn << 3) | rt),
  loadByte: (rt, rn, offset = 0) => halves(0x7800 | (offset << 6) | (rn << 3) | rt),
  store: (rt, rn, offset = 0) => halves(0x6000 | (offset << 4) | (rn << 3) | rt),
  storeByte: (rt, rn, offset = 0) => halves(0x7000 | (offset << 6) | (rn << 3) | rt),
  add: (rd, rn, rm) => halves(0x1800 | (rm << 6) | (rn << 3) | rd),
  subtract: (rd, rn, rm) => halves(0x1a00 | (rm << 6) | (rn << 3) | rd),
  increase: (rd, by) => halves((by < 0 ? 0x3800 : 0x3000) | (rd << 8) | Math.abs(by)),
  shiftLeft: (rd, by) => halves((by << 6) | (9 * rd)),
  shiftRight: (rd, by) => halves(0x0800 | (by << 6) | (9 * rd)),
  compare: (rn, rm) => halves(0x4280 | (rm << 3) | rn),
  test: (rn, rm) => halves(0x4200 | (rm << 3) | rn),
  branch: (condition, distance) =>
    halves(
      condition === ALWAYS
        ? 0xe000 | (((distance - 4) >> 1) & 0x7ff)
        : 0xd000 | (condition << 8) | (((distance - 4) >> 1) & 0xff),
    ),
  call: (distance) => halves(0xf000 | (((distance - 4) >> 12) & 0x7ff), 0xf800 | (((distance - 4) >> 1) & 0x7ff)),
  pushR1: halves(0xb402),
  popR1: halves(0xbc02),
  leave: halves(0x4770),
};

export const ifThen = (condition: number) => halves(0xbf08 | (condition << 4));

/** Any computation of the architecture that changes only r0, r1 and flags. */
export function randomComputation(random: Random, thumb: boolean, architecture: Architecture) {
  const { computing } = straightRows(thumb, architecture);
  for (;;) {
    const row = random.pick(computing);
    for (let attempt = 0; attempt < 30; attempt++) {
      const low = () => Object.fromEntries([..."dnms"].map((letter) => [letter, random.below(letter === "d" ? 2 : 4)]));
      const instruction = randomInstruction(random, thumb, row, low, architecture);
      const { action, word, sizeBytes } = instruction;
      const isPlain = ["alu", "multiply", "formula"].includes(action.kind) && !usesFpu(action);
      if (!isPlain || usageOf(instruction).writes & 0xfffc) continue;
      return !thumb ? words(word) : sizeBytes === 2 ? halves(word) : halves(word >>> 16, word);
    }
  }
}
