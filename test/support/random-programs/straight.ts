/** Random instructions that go straight on. They crowd into a few registers, so that each depends on the last ones. */
import type { Architecture } from "../../../iss/architecture.js";
import type { Encoding, Fields } from "../../../iss/encodings/encoding.js";
import { LR, PC, SP, type Instruction } from "../../../iss/instruction.js";
import { isSystemAction, usageOf } from "../../../iss/usage.js";
import { ALWAYS, randomInstruction, straightRows } from "../encoder.js";
import type { Random } from "../random.js";

/** Only a wild instruction writes these. */
export const [COUNTER, INDEX, POINTER] = [5, 6, 7];
const RESERVED = [COUNTER, INDEX, POINTER, SP, LR, PC].reduce((mask, register) => mask | (1 << register), 0);

export class Straight {
  private readonly registers: number[];
  private readonly conditionalShare: number;
  private readonly accessShare: number;

  constructor(
    private readonly random: Random,
    private readonly wildness: number,
    private readonly architecture: Architecture,
  ) {
    this.registers = random.pick([
      [0, 1],
      [0, 1, 2, 3],
      [0, 1, 2, 3, 4, 8, 9, 10, 11, 12],
    ]);
    this.conditionalShare = random.pick([0.05, 0.3, 0.7]);
    // An access makes all state observable, so long stretches without one matter too.
    this.accessShare = random.pick([0, 0.1, 0.4]);
  }

  condition() {
    return this.random.chance(this.conditionalShare) ? this.random.below(ALWAYS) : ALWAYS;
  }

  next(thumb: boolean) {
    const { random } = this;
    const wild = random.chance(this.wildness);
    const accesses = random.chance(this.accessShare);
    const rows = straightRows(thumb, this.architecture)[accesses ? "accessing" : "computing"];
    for (;;) {
      const row = random.pick(rows);
      const { name } = row;
      if (/^m[rs]/.test(name) && random.chance(0.7)) continue;
      const instruction = randomInstruction(
        random,
        thumb,
        row,
        () => this.fields(thumb, row, accesses, wild),
        this.architecture,
      );
      if (isAcceptable(instruction, wild)) return instruction.word;
    }
  }

  private fields(thumb: boolean, { name, sizeBytes }: Encoding, accesses: boolean, wild: boolean): Fields {
    const { random } = this;
    const c = this.condition();
    if (wild && random.chance(0.5)) return { c };
    const register = () => (random.chance(0.1) ? random.below(16) : random.pick(this.registers));
    const fields = { c, d: register(), n: register(), m: register(), s: register(), h: register(), l: register() };
    if (!accesses) return random.chance(0.3) ? { ...fields, a: 0, i: random.below(3), r: 0 } : fields;

    if (thumb && sizeBytes === 4) {
      const small = { m: INDEX, a: random.below(3), i: random.pick([1, 4, 4, 4]) * random.below(16) };
      return {
        ...fields,
        ...small,
        t: register(),
        n: random.pick([POINTER, POINTER, SP]),
        l: random.word() & random.word() & ~RESERVED,
      };
    }
    const n = thumb ? POINTER : random.pick([POINTER, POINTER, POINTER, SP, SP, PC]);
    const l = random.word() & random.word() & (random.chance(0.5) ? ~RESERVED : 0xffff);
    const offset = { m: name === "swp" ? fields.m : INDEX, t: 0, a: random.below(3), i: 4 * random.below(16) };
    return { ...fields, ...offset, n, l, ...(n === PC && { L: 1 }) };
  }
}

function isAcceptable(instruction: Instruction, wild: boolean) {
  const { action } = instruction;
  const { writes } = usageOf(instruction);
  if (action.kind === "unpredictable" || writes & (1 << PC)) return false;
  if (wild) return true;
  const walksPointer = ("writesBack" in action || "writeBackBytes" in action) && action.rn === POINTER;
  return !isSystemAction(action) && (writes & RESERVED & ~(walksPointer ? 1 << POINTER : 0)) === 0;
}
