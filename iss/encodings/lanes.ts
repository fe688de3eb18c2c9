/** The instructions that treat a register as four bytes or two halfwords. All lanes are worked out in one word. */
import type { Action, Formula } from "../instruction.js";
import { Slot } from "../memory/layout.js";
import { bitField, Terms, word, type Term } from "../term.js";
import { formula, UNDEFINED } from "./actions.js";
import type { Fields } from "./encoding.js";

const { add, and, ltU, mul, or, rotr, select, shrU, sub, xor } = Terms;

interface Lanes {
  widthBits: number;
  /** The lowest and the highest bit of every lane. */
  lows: number;
  tops: number;
  /** A product with this has the lanes' lowest bits in its top nibble, as GE flags. */
  gathering: number;
}

const BYTES: Lanes = { widthBits: 8, lows: 0x01010101, tops: 0x80808080, gathering: 0x10204080 };
const HALVES: Lanes = { widthBits: 16, lows: 0x00010001, tops: 0x80008000, gathering: 0x3000c000 };

/** By opcode. `subtracting` covers the lanes that subtract. */
const OPERATIONS: Record<number, { lanes: Lanes; subtracting: number; exchanges?: boolean } | undefined> = {
  0: { lanes: BYTES, subtracting: 0 },
  1: { lanes: HALVES, subtracting: 0 },
  2: { lanes: HALVES, subtracting: 0x0000ffff, exchanges: true },
  4: { lanes: BYTES, subtracting: -1 },
  5: { lanes: HALVES, subtracting: -1 },
  6: { lanes: HALVES, subtracting: 0xffff0000, exchanges: true },
};

function flipped(value: Term, mask: number): Term {
  return mask === 0 ? value : xor(value, mask);
}

/** No carry leaves a lane, because the top bits are added apart. */
function laneSum({ tops }: Lanes, left: Term, right: Term, carries: number): Term {
  const lower = add(and(left, ~tops), and(right, ~tops));
  return xor(carries === 0 ? lower : add(lower, carries), and(xor(left, right), tops));
}

/** Half of the unsigned sum, so a lane's top bit is its carry. */
function laneMean({ tops }: Lanes, left: Term, right: Term, carries: number): Term {
  const differing = xor(left, right);
  const mean = add(and(left, right), and(shrU(differing, 1), ~tops));
  return carries === 0 ? mean : add(mean, and(differing, carries));
}

function topsAsLows({ widthBits, lows }: Lanes, value: Term): Term {
  return and(shrU(value, widthBits - 1), lows);
}

function fillFromTops(lanes: Lanes, value: Term): Term {
  return mul(topsAsLows(lanes, value), 2 ** lanes.widthBits - 1);
}

function merge(mask: Term, whereSet: Term, whereClear: Term): Term {
  return xor(whereClear, and(xor(whereSet, whereClear), mask));
}

export function addHalves(left: Term, right: Term): Term {
  return laneSum(HALVES, left, right, 0);
}

/** `k` chooses between wrapping, saturating and halving. A lane subtracts by adding the complement and a carry. */
export function parallel({ o, U, k, n, d, m }: Fields): Action {
  const operation = OPERATIONS[o];
  if (!operation || k === 3) return UNDEFINED;
  const { lanes, subtracting, exchanges } = operation;
  const [left, right] = [word(n), flipped(exchanges ? rotr(word(m), 16) : word(m), subtracting)];
  const sum = laneSum(lanes, left, right, subtracting & lanes.lows);
  const mean = laneMean(lanes, left, right, subtracting & lanes.lows);
  const half = U ? flipped(mean, subtracting & lanes.tops) : xor(mean, and(xor(left, right), lanes.tops));
  if (k === 0) {
    const flags = shrU(mul(topsAsLows(lanes, U ? mean : xor(half, -1)), lanes.gathering), 28);
    return formula("parallel", [d, sum], [Slot.greaterOrEqual, flags]);
  }
  if (k === 2) return formula("parallel", [d, half]);
  if (U)
    return formula("parallel", [d, flipped(or(flipped(sum, subtracting), fillFromTops(lanes, half)), subtracting)]);
  const overflows = fillFromTops(lanes, and(xor(xor(left, right), -1), xor(left, sum)));
  return formula("parallel", [d, merge(overflows, add(topsAsLows(lanes, left), ~lanes.tops), sum)]);
}

export function selectBytes({ n, d, m }: Fields): Formula {
  const mask = mul(and(mul(word(Slot.greaterOrEqual), 0x00204081), BYTES.lows), 0xff);
  return formula("sel", [d, merge(mask, word(n), word(m))]);
}

export function sumOfDifferences(left: Term, right: Term): Term {
  const differences = [0, 8, 16, 24].map((lowBit) => {
    const [first, second] = [left, right].map((value) => bitField(value, lowBit, 8, false));
    return mul(sub(first, second), select(-1, 1, ltU(first, second)));
  });
  return differences.reduce((total, each) => add(total, each));
}
