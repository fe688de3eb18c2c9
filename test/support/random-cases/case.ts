/** A few random instructions, and the state that they start from. */
import type { Architecture } from "../../../iss/architecture.js";
import { isMProfile } from "../../../iss/architecture.js";
import { rotateRight } from "../../../iss/bits.js";
import type { Encoding } from "../../../iss/encodings/encoding.js";
import { PC, SP, type Action, type Instruction, type Operand } from "../../../iss/instruction.js";
import { accessesMemory, isSystemAction, stackAdjustmentBytes, usageOf } from "../../../iss/usage.js";
import { ALWAYS, encode, randomInstruction, straightRows } from "../encoder.js";
import type { Random } from "../random.js";

/** A record holds r0 to r14, the status, the FPU's state, and the memory that the case may access. */
export const Word = { status: 15, fpscr: 16, float: 17, scratch: 50, count: 82 };
/** The post-indexed halfword and signed accesses with W set. */
const HALFWORD_FOR_USER = { mask: 0x0f200090, value: 0x00200090 };

export interface Case {
  words: number[];
  record: number[];
  /** The registers that it reads or writes. */
  usedMask: number;
}

export class Cases {
  /** Each case has an instruction of one of these, in turn. */
  private readonly rows: Encoding[];
  private readonly computing: Encoding[];
  private readonly isCortex: boolean;

  constructor(
    private readonly random: Random,
    private readonly architecture: Architecture,
    private readonly thumb: boolean,
  ) {
    const { computing, accessing } = straightRows(thumb, architecture);
    [this.computing, this.rows] = [computing, [...accessing, ...computing]];
    this.isCortex = isMProfile(architecture);
  }

  /** The row's instruction comes first, so that an access can be aimed at the scratch words. */
  make(index: number, recordAddress: number): Case {
    const { random, thumb } = this;
    const record = Array.from({ length: Word.count }, () => random.value());
    for (let number = 0; number < 32; number++) record[Word.float + number] = random.floatBits();
    record[Word.fpscr] = random.fpscr();
    if (this.isCortex) record[SP] &= ~3;
    const others = Array.from({ length: random.below(3) }, () => random.pick(this.computing));
    const instructions = [this.rows[index % this.rows.length], ...others].map((row) => this.comparable(row));
    const { action } = instructions[0];
    if (accessesMemory(action) && action.rn !== PC) this.aim(instructions[0], record, recordAddress + 4 * Word.scratch);

    const words = instructions.map(({ word }) => word);
    let usedMask = instructions.map(usageOf).reduce((mask, { reads, writes }) => mask | reads | writes, 0);
    if (this.architecture.startsWith("ARMv7") && random.chance(0.3)) {
      const [f, end] = [random.below(ALWAYS + 1), 16 >> words.length];
      words.unshift(encode(true, "it", { f, m: (f === ALWAYS ? 0 : random.below(16) & -end) | end }));
    } else if (thumb && random.chance(0.3)) {
      words.splice(-1, 0, this.skipping(words.at(-1)!));
      usedMask |= 0b11;
    }
    if (action.kind === "exclusive" && action.status !== undefined) words.unshift(...this.reserving(action, usedMask));
    return { words, record, usedMask };
  }

  private skipping(word: number) {
    const { random } = this;
    const name = random.pick(
      this.architecture.startsWith("ARMv7") ? ["b conditional", "b.w conditional", "cbz/cbnz"] : ["b conditional"],
    );
    const i = Number(word >>> 16 !== 0) + Number(name === "b.w conditional");
    return encode(true, name, { c: random.below(ALWAYS), N: random.below(2), n: random.below(2), i });
  }

  /** QEMU also compares addresses, so the monitor must not stay open from an earlier case. */
  private reserving({ widthBytes, rn, offsetBytes }: Action & { kind: "exclusive" }, usedMask: number) {
    const t = 31 - Math.clz32(~usedMask & 0xfff);
    const load = encode(true, widthBytes === 4 ? "ldrex" : "ldrexb/ldrexh", {
      n: rn,
      t,
      i: offsetBytes / 4,
      H: widthBytes >> 1,
    });
    return this.random.chance(0.7) ? [load] : [load, encode(true, "clrex")];
  }

  private aim({ action, unaligned }: Instruction, record: number[], scratchAddress: number) {
    const { random } = this;
    if ("registers" in action) {
      const { index } = action;
      const offset = index?.preIndexed ? (index.subtracts ? -1 : 1) * record[index.rm] : action.startOffsetBytes;
      record[action.rn] = scratchAddress - offset;
    } else if ("widthBytes" in action) {
      const indexed = "offset" in action && action.preIndexed;
      const carry = (record[Word.status] >> 29) & 1;
      const offset = indexed
        ? (action.subtracts ? -1 : 1) * offsetOf(action.offset, record, carry)
        : "offsetBytes" in action
          ? action.offsetBytes
          : 0;
      record[action.rn] = scratchAddress + (unaligned === "splits" ? 1 : action.widthBytes) * random.below(16) - offset;
      if (this.isCortex && action.rn === SP) record[SP] = (record[SP] + 3) & ~3;
    }
  }

  private comparable(row: Encoding) {
    const { random } = this;
    const register = () => random.below(random.chance(0.5) ? 3 : 16);
    const choose = () => ({
      c: random.chance(0.5) ? ALWAYS : random.below(ALWAYS),
      d: register(),
      n: register(),
      m: register(),
    });
    for (let attempt = 0; attempt < 1e4; attempt++) {
      const instruction = randomInstruction(random, this.thumb, row, choose, this.architecture);
      if (isComparable(instruction) && (!this.isCortex || keepsStackRules(instruction))) return instruction;
    }
    throw new Error(`no instruction of the row ${row.name} can be compared`);
  }
}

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
  if (!instruction.thumb && action.kind === "multiply" && !action.accumulates && action.rn !== 0) return false;
  if (action.kind === "writeStatus" && action.mask === 0) return false;
  if (!instruction.thumb && "widthBytes" in action && (word & HALFWORD_FOR_USER.mask) === HALFWORD_FOR_USER.value)
    return false;
  if (action.kind === "alu" && !instruction.thumb) {
    if (/mov|mvn/.test(action.opcode) ? action.rn !== 0 : /tst|teq|cmp|cmn/.test(action.opcode) && action.rd !== 0)
      return false;
  }
  if (action.kind === "alu" && action.operand.kind !== "shiftedByRegister") return true;
  // A literal is a word of the code, which both have. There may be none before the first case.
  if (instruction.thumb && action.kind === "load" && action.rn === PC)
    return !action.subtracts && (action.offset as { value: number }).value >= 0;
  if (reads & (1 << PC)) return false;
  if ("index" in action && action.index?.rm === action.rn) return false;
  if ("registers" in action) return action.writeBackBytes === 0 || !action.registers.includes(action.rn);
  if (!("offset" in action)) return true;
  return !(action.writesBack && action.rt === action.rn) && !("rm" in action.offset && action.offset.rm === action.rn);
}

/** SP as an operand of a 32-bit instruction is unpredictable, and so is a value for it that is not aligned. */
function keepsStackRules(instruction: Instruction) {
  const { action, sizeBytes } = instruction;
  const { reads, writes } = usageOf(instruction);
  if (!((reads | writes) & (1 << SP))) return true;
  if (sizeBytes === 2) return !(action.kind === "alu" && action.rd === SP && reads & (1 << PC));
  if (!accessesMemory(action) || action.kind === "exclusive" || action.rn !== SP) return false;
  const moved = "registers" in action ? action.registers : "rt" in action ? [action.rt] : [];
  return !moved.includes(SP) && (!(writes & (1 << SP)) || stackAdjustmentBytes(action) !== undefined);
}
