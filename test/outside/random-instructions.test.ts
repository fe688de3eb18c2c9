/**
 * Random instructions on both engines and in QEMU. Left out is what QEMU does as later cores do, which
 * test/iss/instructions.test.ts covers: unaligned accesses, PC read late, a written-back base that is also transferred,
 * and empty lists.
 */
import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { loadDisassembler } from "../../glue/disassembler.js";
import { load } from "../../glue/index.js";
import { rotateRight } from "../../iss/bits.js";
import { LR, PC, type Instruction, type Operand } from "../../iss/instruction.js";
import { isSystemAction, usageOf } from "../../iss/usage.js";
import { writeElf } from "../support/elf-writer.js";
import { accessingRows, ALWAYS, computingRows, encode, machineCode, randomInstruction } from "../support/encoder.js";
import { Assembler, Label } from "../support/random-programs/assembler.js";
import { Random, seeds } from "../support/random.js";
import { EXIT } from "../support/small-image.js";
import { Workplace } from "../tools/tandem.js";

const CASES = 1500;
const PAGE_BYTES = 4096;
/** QEMU maps the file, so a segment must lie as far into a page as it does there, after the headers. */
const [CODE, RECORDS] = [0x10000, 0x100000].map((page) => page + 52 + 2 * 32);
/** A case's record holds r0 to r14, the status, and the memory that it may access. It is read, and then overwritten. */
const [STATUS_WORD, SCRATCH_WORD, RECORD_WORDS] = [15, 16, 32];
/** Follows a case's instructions, and takes r0 until another register is free. */
const SPILL_BYTES = 4;
const USER_MODE = 0x10;
/** The post-indexed halfword and signed accesses with W set. */
const HALFWORD_FOR_USER = { mask: 0x0f200090, value: 0x00200090 };

function offsetOf(operand: Operand, registers: number[], carry: number) {
  if (operand.kind !== "register") return (operand as { value: number }).value;
  const [value, { amount }] = [registers[operand.rm], operand];
  const shifted = { lsl: value << amount, lsr: value / 2 ** amount, asr: value >> Math.min(amount, 31) };
  return { ...shifted, ror: rotateRight(value, amount), rrx: (value >>> 1) | (carry << 31) }[operand.shift] | 0;
}

function isComparable(instruction: Instruction) {
  const { action, word } = instruction;
  const { reads, writes } = usageOf(instruction);
  if (isSystemAction(action) || writes & (1 << PC)) return false;
  if (action.kind === "multiplyLong") return action.rdLow !== action.rdHigh;
  // QEMU refuses what later cores reuse, and unused fields that are not zero.
  if (action.kind === "multiply" && !action.accumulates && action.rn !== 0) return false;
  if (action.kind === "writeStatus" && action.mask === 0) return false;
  if ("offset" in action && (word & HALFWORD_FOR_USER.mask) === HALFWORD_FOR_USER.value) return false;
  if (action.kind === "alu" && !instruction.thumb) {
    if (/mov|mvn/.test(action.opcode) ? action.rn !== 0 : /tst|teq|cmp|cmn/.test(action.opcode) && action.rd !== 0)
      return false;
  }
  if (action.kind === "alu" && action.operand.kind !== "shiftedByRegister") return true;
  if (reads & (1 << PC)) return false;
  if ("registers" in action) return action.writeBackBytes === 0 || !action.registers.includes(action.rn);
  if (!("offset" in action)) return true;
  return !(action.writesBack && action.rt === action.rn) && !("rm" in action.offset && action.offset.rm === action.rn);
}

function comparableInstruction(random: Random, thumb: boolean, rows: string[]) {
  for (;;) {
    const register = () => random.below(random.chance(0.5) ? 3 : 16);
    const choose = () => ({
      c: random.chance(0.5) ? ALWAYS : random.below(ALWAYS),
      d: register(),
      n: register(),
      m: register(),
    });
    const instruction = randomInstruction(random, thumb, random.pick(rows), choose);
    if (isComparable(instruction)) return instruction;
  }
}

/** An access comes first, with its base aimed at the scratch words. Returns the instructions, and fills the record. */
function makeCase(random: Random, thumb: boolean, record: number[], scratchAddress: number) {
  const words = Array.from(
    { length: 1 + random.below(3) },
    () => comparableInstruction(random, thumb, computingRows(thumb)).word,
  );
  if (thumb && random.chance(0.3)) words.splice(-1, 0, encode(true, "b conditional", { c: random.below(ALWAYS) }));
  if (random.chance(0.6)) return words;
  const { action, word } = comparableInstruction(random, thumb, accessingRows(thumb));

  if ("registers" in action) record[action.rn] = scratchAddress - action.startOffsetBytes;
  if ("widthBytes" in action) {
    const indexed = "offset" in action && action.preIndexed;
    const offset = indexed
      ? (action.subtracts ? -1 : 1) * offsetOf(action.offset, record, (record[STATUS_WORD] >> 29) & 1)
      : 0;
    record[action.rn] = scratchAddress + action.widthBytes * random.below(16) - offset;
  }
  return [word, ...words];
}

function writeCase(code: Assembler, thumb: boolean, words: number[], record: number[], recordAddress: number) {
  const [body, spill, next] = [new Label(), new Label(), new Label()];
  const atSpill = (L: number, d: number) => (pc: number) => ({ P: 1, U: 1, L, n: PC, d, i: spill.location - pc });
  code.load(0, () => record[STATUS_WORD]);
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
  code.emit("ldr/str", { P: 1, U: 1, n: 0, d: 1, i: 4 * STATUS_WORD });
  code.branch(next);
  code.flushPool();
  code.place(spill);
  code.address += SPILL_BYTES;
  code.place(next);
}

/** Opens the console, and writes all records to it. */
function writeEnding(code: Assembler) {
  const [open, write, name] = [new Label(), new Label(), new Label()];
  const semihost = (operation: number, block: Label) => {
    code.load(0, () => operation);
    code.load(1, () => block.location);
    code.emit("swi", { i: 0x123456 });
  };
  semihost(1, open);
  code.load(1, () => write.location);
  code.access(false, 0, 1);
  semihost(5, write);
  for (const line of EXIT) code.word(() => machineCode(line).readUInt32LE());
  code.flushPool();
  const blocks: [Label, (() => number)[]][] = [
    [open, [() => name.location, () => 4, () => 3]],
    [write, [() => 0, () => RECORDS, () => 4 * RECORD_WORDS * CASES]],
    [name, [() => Buffer.from(":tt\0").readUInt32LE()]],
  ];
  for (const [label, values] of blocks) {
    code.place(label);
    for (const value of values) code.word(value, "data");
  }
}

test.each(seeds(1).flatMap((seed) => [false, true].map((thumb) => ({ seed, thumb }))))(
  "%j",
  async ({ seed, thumb }) => {
    const random = new Random(seed);
    const code = new Assembler(CODE);
    code.emit("msr immediate", { f: 1, i: USER_MODE });
    const cases = Array.from({ length: CASES }, (_, index) => {
      const address = RECORDS + 4 * RECORD_WORDS * index;
      const record = Array.from({ length: RECORD_WORDS }, () => random.value());
      const words = makeCase(random, thumb, record, address + 4 * SCRATCH_WORD);
      writeCase(code, thumb, words, record, address);
      return { words, record };
    });
    writeEnding(code);
    code.address = CODE + PAGE_BYTES * Math.ceil((code.address - CODE) / PAGE_BYTES);
    const records = new Uint8Array(Uint32Array.from(cases.flatMap(({ record }) => record)).buffer);
    const image = writeElf({
      segments: [
        { address: CODE, bytes: code.bytes() },
        { address: RECORDS, bytes: records },
      ],
    });
    const place = new Workplace({ "cases.elf": image });
    chmodSync(place.path("cases.elf"), 0o755);
    const qemu = place.execute("qemu-arm", ["-cpu", "ti925t", "cases.elf"]);
    expect({ ...qemu, stdout: qemu.stdout.length }).toEqual({ status: 0, stdout: records.length, stderr: "" });

    const disassemble = await loadDisassembler();
    const hex = (values: Iterable<number>) => Array.from(values, (value) => (value >>> 0).toString(16)).join(" ");
    const recordsOf = (bytes: Uint8Array) => {
      const words = new Uint32Array(Uint8Array.from(bytes).buffer);
      return cases.map((_, index) => hex(words.subarray(RECORD_WORDS * index, RECORD_WORDS * (index + 1))));
    };
    const expected = recordsOf(Buffer.from(qemu.stdout, "latin1"));
    for (const native of ["none", "all"] as const) {
      const simulator = await load(image, { stdout: () => {} });
      await simulator.pick({ native });
      const { exitCode, instructions, nativeInstructions } = await simulator.run();
      expect(exitCode).toBe(0);
      expect(nativeInstructions / instructions).toBeGreaterThanOrEqual(native === "all" ? 0.5 : 0);
      recordsOf(simulator.readMemory(RECORDS, records.length)).forEach((actual, index) => {
        if (actual === expected[index]) return;
        const { words, record } = cases[index];
        const texts = words.map((word) => disassemble(new Uint8Array(Uint32Array.of(word).buffer), 0, thumb).text);
        expect(actual, `native ${native}: ${texts.join("; ")}\nfrom ${hex(record)}\n`).toBe(expected[index]);
      });
    }
  },
);
