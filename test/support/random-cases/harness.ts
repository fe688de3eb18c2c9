/** The code that gives each case its record, writes the results over it, and prints them all. */
import { isMProfile } from "../../../iss/architecture.js";
import { LR, PC, SP } from "../../../iss/instruction.js";
import { Label, type Assembler } from "../random-programs/assembler.js";
import { Word, type Case } from "./case.js";

/** Follows a case's instructions, and takes r0 until another register is free. */
const SPILL_BYTES = 4;

export function writeClassicCase(code: Assembler, thumb: boolean, { words, record }: Case, recordAddress: number) {
  const [body, spill, next] = [new Label(), new Label(), new Label()];
  const atSpill = (L: number, d: number) => (pc: number) => ({ P: 1, U: 1, L, n: PC, d, i: spill.location - pc });
  code.load(0, () => record[Word.status]);
  code.emit("msr register", { f: 8, m: 0 });
  code.load(0, () => recordAddress);
  code.emit("ldm/stm", { U: 1, L: 1, n: 0, l: 0x7fff });
  if (thumb) {
    code.load(LR, () => body.location);
    code.exchange(LR);
  }
  code.thumb = thumb;
  code.place(body);
  for (const word of words) code.word(() => word);
  if (thumb) {
    code.align();
    code.exchange(PC);
    code.align();
    code.thumb = false;
  }
  code.emit("ldr/str", atSpill(0, 0));
  code.load(0, () => recordAddress);
  code.emit("ldm/stm", { P: 1, U: 1, n: 0, l: 0x7ffe });
  code.emit("ldr/str", atSpill(1, 1));
  code.access(false, 1, 0);
  code.emit("mrs", { d: 1 });
  code.emit("ldr/str", { P: 1, U: 1, n: 0, d: 1, i: 4 * Word.status });
  code.branch(next);
  code.flushPool();
  code.place(spill);
  code.address += SPILL_BYTES;
  code.place(next);
}

function setRegister(code: Assembler, d: number, value: number) {
  code.emit("movw", { d, h: value >> 12, i: value });
  code.emit("movt", { d, h: value >> 28, i: value >> 16 });
}

export function enableFpu(code: Assembler) {
  setRegister(code, 0, 0xe000ed88);
  setRegister(code, 1, 0xf << 20);
  code.access(false, 1, 0);
  code.instruction(ISB);
}

/** Thumb cannot store relative to PC, so a register that the case has not used takes the record's address. */
export function writeCortexCase(code: Assembler, { words, usedMask }: Case, recordAddress: number) {
  const hasFpu = code.architecture === "ARMv7E-M";
  const point = (d: number, address: number) => setRegister(code, d, address);
  const access = (L: number, t: number, n: number, word: number) =>
    code.emit("ldr/str.w", { z: 2, L, t, n, i: 4 * word });
  const transferFpu = (L: number) => {
    point(2, recordAddress + 4 * Word.float);
    code.instruction(0xec820a20 | (L << 20));
  };
  point(0, recordAddress);
  if (hasFpu) {
    transferFpu(1);
    access(1, 1, 0, Word.fpscr);
    code.instruction(VMSR_FROM_R1);
  }
  access(1, 1, 0, Word.status);
  code.emit("msr", { n: 1, k: hasFpu ? 3 : 2 });
  for (const register of [SP, LR]) access(1, register, 0, register);
  code.emit("ldm/stm.w", { L: 1, n: 0, l: 0x1fff });
  for (const word of words) code.instruction(word);

  const free = 31 - Math.clz32(~usedMask & 0x1ffc);
  point(free, recordAddress);
  for (let register = 0; register < PC; register++) if (register !== free) access(0, register, free, register);
  code.emit("mrs", { d: 1 });
  access(0, 1, free, Word.status);
  if (!hasFpu) return;
  code.instruction(VMRS_TO_R1);
  access(0, 1, free, Word.fpscr);
  transferFpu(0);
}

const [VMSR_FROM_R1, VMRS_TO_R1, ISB] = [0xeee11a10, 0xeef11a10, 0xf3bf8f6f];

/** Opens the console, writes all records to it, and exits. */
export function writeEnding(code: Assembler, recordsAddress: number, recordsBytes: number) {
  const [open, write, name] = [new Label(), new Label(), new Label()];
  const semihost = (operation: number, parameter: () => number) => {
    code.load(0, () => operation);
    code.load(1, parameter);
    if (isMProfile(code.architecture)) code.emit("bkpt", { i: 0xab });
    else code.emit("swi", { i: 0x123456 });
  };
  semihost(1, () => open.location);
  code.load(1, () => write.location);
  code.access(false, 0, 1);
  semihost(5, () => write.location);
  semihost(0x18, () => 0x20026);
  code.flushPool();
  code.thumb = false;
  const blocks: [Label, (() => number)[]][] = [
    [open, [() => name.location, () => 4, () => 3]],
    [write, [() => 0, () => recordsAddress, () => recordsBytes]],
    [name, [() => Buffer.from(":tt\0").readUInt32LE()]],
  ];
  for (const [label, values] of blocks) {
    code.place(label);
    for (const value of values) code.word(value, "data");
  }
}
