/** The Cortex-M3, and the M4, which differs in its multiplier and its FPU. */
import { PC, type Action, type Formula, type Instruction, type MultiplyLong } from "../instruction.js";
import { Terms, word, wordsIn, type Term } from "../term.js";
import { accessesMemory, addressReads, usageOfAction, writesPc } from "../usage.js";
import { costOf, HOST_CALL, itemsOf } from "./cortex-m.js";
import type { Cost, MProfileTiming } from "./model.js";

const { add, clz, eq, ltS, ltU, or, select, shrS, shrU, sub, xor } = Terms;

/** The manuals' P, which they give as 1 to 3. It grows with the stage in which the destination is known. */
const RefillCycles = { constant: 1, register: 2, loaded: 3 };
const MAX_DIVIDE_CYCLES = 12;

interface Multiplier {
  accumulateCycles: number;
  long(action: MultiplyLong): [mostCycles: number, saved?: Term];
}

export const CORTEX_M3 = withMultiplier({ accumulateCycles: 2, long: earlyTerminating });
export const CORTEX_M4 = withMultiplier({ accumulateCycles: 1, long: () => [1] });

function withMultiplier(multiplier: Multiplier): MProfileTiming {
  return {
    thumbFetchBytes: 4,
    executed: (instruction) => executed(instruction, multiplier),
    skipped: (instruction) => costOf(instruction, 1),
    hostCall: HOST_CALL,
    // One more access for each further piece: a halfword is two bytes, a word two halfwords or byte, halfword, byte.
    unalignedCycles: (widthBytes, address) => (widthBytes === 4 && address & 1 ? 2 : 1),
    exceptionCycles: { entry: 12, return: 7, tailChain: 3, floatContext: 17 },
  };
}

function executed(instruction: Instruction, multiplier: Multiplier): Cost {
  const { action } = instruction;
  const items = itemsOf(instruction);
  if (writesPc(action)) {
    const refill = items > 0 ? "loaded" : action.kind === "branch" ? "constant" : "register";
    return costOf(instruction, 1 + items + Number(instruction.destination === "offset") + RefillCycles[refill], {
      items,
      refills: true,
    });
  }
  const [cycles, saved] = ownCycles(instruction, multiplier);
  const neighbourCycles = Number(delaysAddress(instruction)) - Number(overlapsSuccessor(instruction));
  return costOf(instruction, cycles + neighbourCycles, { items, saved });
}

function ownCycles(instruction: Instruction, multiplier: Multiplier): [mostCycles: number, saved?: Term] {
  const { action } = instruction;
  switch (action.kind) {
    case "multiply":
      return [action.accumulates ? multiplier.accumulateCycles : 1];
    case "multiplyLong":
      return multiplier.long(action);
    case "formula":
      if (action.name === "sdiv" || action.name === "udiv") return divide(action);
      if (action.usesFpu)
        return [(FORMULA_CYCLES[action.name] ?? 1) + Number(delaysSuccessor(action, instruction.successor))];
      return [action.name === "mls" ? multiplier.accumulateCycles : (FORMULA_CYCLES[action.name] ?? 1)];
    case "store":
      return [isBufferedStore(instruction) ? 1 : 2];
    case "writeSpecial":
      return [2];
    default:
      return [1 + itemsOf(instruction)];
  }
}

/** All others take one. */
const FORMULA_CYCLES: Record<string, number | undefined> = {
  isb: 1 + RefillCycles.register,
  vdiv: 14,
  vsqrt: 14,
  vmla: 3,
  vfma: 3,
  "vmov pair": 2,
};

const FLOAT_ARITHMETIC: ReadonlySet<string> = new Set(["vadd", "vmul", "vmla", "vfma", "vdiv", "vsqrt", "vcvt"]);

/** The FPU's arithmetic has its result a cycle late. */
function delaysSuccessor({ name, assignments: [[result]] }: Formula, successor: Instruction | undefined): boolean {
  return FLOAT_ARITHMETIC.has(name) && successor !== undefined && earlyReads(successor.action).includes(result);
}

function earlyReads(action: Action): number[] {
  if (action.kind === "store") return [action.rt];
  if (action.kind === "storeMultiple") return action.registers;
  if (action.kind !== "formula") return [];
  const reads = action.assignments.flatMap(([, value]) => wordsIn(value));
  // A multiply-accumulate needs its addend only after the product.
  if (action.name === "vmla" || action.name === "vfma") reads.splice(reads.indexOf(action.assignments[0][0]), 1);
  return reads;
}

/** Its data phase overlaps the next instruction. */
function isBufferedStore({ action }: Instruction): boolean {
  return action.kind === "store" && action.offset.kind === "immediate" && !action.usesFpu;
}

/** The cycle that a pair saves is taken from its first instruction, so a jump to the second one saves nothing. */
function overlapsSuccessor({ action, sizeBytes, successor }: Instruction): boolean {
  const next = successor?.action;
  if (!next || "comment" in action) return false;
  // IT is folded into a 16-bit instruction.
  if (next.kind === "formula" && next.name === "it") return sizeBytes === 2;
  if (!(action.kind === "exclusive" || (action.kind === "load" && !action.writesBack))) return false;
  if (!("rt" in next) || next.rt === PC || isBufferedStore(successor)) return false;
  return (usageOfAction(action).writes & addressReads(next)) === 0;
}

/** No result is forwarded to the address generator. */
function delaysAddress({ action, successor }: Instruction): boolean {
  return (
    successor !== undefined &&
    !accessesMemory(action) &&
    (usageOfAction(action).writes & addressReads(successor.action)) !== 0
  );
}

/** 3 to 5 cycles, or 4 to 7 with the addition: each factor that fits a halfword saves a partial product. */
function earlyTerminating({ signed, accumulates, rm, rs }: MultiplyLong): [number, Term] {
  const [first, second] = [rm, rs].map((factor) => ltU(add(word(factor), signed ? 0x8000 : 0), 0x10000));
  return accumulates ? [7, add(add(first, second), or(first, second))] : [5, add(first, second)];
}

/** 2 cycles with an operand of zero, 3 if the divisor has more bits, and else 4 and one per nibble of the quotient. */
function divide({ name, assignments: [[, quotient]] }: Formula): [number, Term] {
  const [dividend, divisor] = wordsIn(quotient).map(word);
  const leadingBits = (value: Term): Term => clz(name === "sdiv" ? xor(value, shrS(value, 31)) : value);
  const gapBits = sub(leadingBits(divisor), leadingBits(dividend));
  const nibbles = shrU(gapBits, 2);
  const cycles = select(2, select(3, add(5, nibbles), ltS(gapBits, 0)), or(eq(dividend, 0), eq(divisor, 0)));
  return [MAX_DIVIDE_CYCLES, sub(MAX_DIVIDE_CYCLES, cycles)];
}
