/** The core's computations, on intervals. */
import { ALL_FLAGS, Condition, registerTestedBy, truthTable } from "../../../iss/conditions.js";
import { isArithmetic, isComparison, type Alu, type Multiply, type Operand } from "../../../iss/instruction.js";
import type { Term } from "../../../iss/term.js";
import { Cell } from "./cells.js";
import { add, bitOf, interval, isZero, not, ONE, operate, truth } from "./interval.js";
import { highestOf, lowestOf, SIGNED, UNSIGNED, ZERO, type Interval } from "./interval.js";

/** By cell. */
export type State = Interval[];

const SHIFTS = { lsl: "shl", lsr: "shrU", asr: "shrS", ror: "rotr" } as const;

/** Undefined if it can go either way. */
export function holds(state: State, condition: number): boolean | undefined {
  if (condition === Condition.always) return true;
  const register = registerTestedBy(condition);
  if (register !== undefined) {
    const { low, span } = isZero(state[register]);
    return span === 0 ? low !== (condition & 1) : undefined;
  }
  let [known, values, outcomes] = [0, 0, 0];
  for (let bit = 0; bit < 4; bit++) {
    if (state[Cell.v + bit].span > 0) continue;
    known |= 1 << bit;
    values |= state[Cell.v + bit].low << bit;
  }
  for (let flags = 0; flags <= ALL_FLAGS; flags++) if ((flags & known) === values) outcomes |= 1 << flags;
  const passing = outcomes & truthTable(condition);
  return passing === outcomes ? true : passing === 0 ? false : undefined;
}

/** Undefined for what is not modelled, here and below. */
export function evaluate(state: State, term: Term): Interval | undefined {
  if (typeof term === "number") return interval(term);
  if ("word" in term) return term.word < Cell.v ? state[term.word] : undefined;
  if ("float" in term) return undefined;
  const operands = term.operands.map((operand) => evaluate(state, operand));
  return operands.includes(undefined) ? undefined : operate(term.operator, operands[0]!, operands[1], operands[2]);
}

export function shifted(state: State, operand: Operand): { value: Interval; carry: Interval } | undefined {
  if (operand.kind === "immediate") {
    const carry = operand.carry === undefined ? state[Cell.c] : interval(operand.carry);
    return { value: interval(operand.value), carry };
  }
  const source = state[operand.rm];
  const amount = operand.kind === "register" ? interval(operand.amount) : state[operand.rs];
  if (operand.shift === "rrx" || amount.span > 0 || amount.low >>> 0 > 31) return undefined;
  if (amount.low === 0) return { value: source, carry: state[Cell.c] };
  const carry = bitOf(source, operand.shift === "lsl" ? 32 - amount.low : amount.low - 1);
  return { value: operate(SHIFTS[operand.shift], source, amount), carry };
}

/** Returns whether it is modelled. */
export function applyAlu(state: State, { opcode, setsFlags, rd, rn, operand }: Alu): boolean {
  const second = shifted(state, operand);
  if (!second) return false;
  let [left, right] = [state[rn], second.value];
  let result: Interval;
  if (isArithmetic(opcode)) {
    if (opcode === "rsb" || opcode === "rsc") [left, right] = [right, left];
    const adds = opcode === "add" || opcode === "adc" || opcode === "cmn";
    const carry = opcode === "adc" || opcode === "sbc" || opcode === "rsc" ? state[Cell.c] : adds ? ZERO : ONE;
    if (!adds) right = not(right);
    result = add(add(left, right), carry);
    if (setsFlags) setCarryAndOverflow(state, left, right, carry);
  } else {
    if (opcode === "bic" || opcode === "orn" || opcode === "mvn") right = not(right);
    if (opcode === "mov" || opcode === "mvn") result = right;
    else if (opcode === "orr" || opcode === "orn") result = operate("or", left, right);
    else result = operate(opcode === "eor" || opcode === "teq" ? "xor" : "and", left, right);
    if (setsFlags) state[Cell.c] = second.carry;
  }
  if (setsFlags) setNegativeAndZero(state, result);
  if (!isComparison(opcode)) state[rd] = result;
  return true;
}

export function applyMultiply(state: State, { accumulates, setsFlags, rd, rn, rm, rs }: Multiply): void {
  state[rd] = add(operate("mul", state[rm], state[rs]), accumulates ? state[rn] : ZERO);
  if (setsFlags) setNegativeAndZero(state, state[rd]);
}

function setNegativeAndZero(state: State, result: Interval): void {
  state[Cell.n] = bitOf(result, 31);
  state[Cell.z] = isZero(result);
}

function setCarryAndOverflow(state: State, left: Interval, right: Interval, carry: Interval): void {
  const isStale = left.isStale || right.isStale || carry.isStale;
  const sum = (bound: typeof lowestOf, least: number): number =>
    bound(left, least) + bound(right, least) + bound(carry, least);
  state[Cell.c] = truth(sum(lowestOf, UNSIGNED) >= 2 ** 32, sum(highestOf, UNSIGNED) < 2 ** 32, isStale);
  const [lowest, highest] = [sum(lowestOf, SIGNED), sum(highestOf, SIGNED)];
  state[Cell.v] = truth(lowest >= 2 ** 31 || highest < SIGNED, lowest >= SIGNED && highest < 2 ** 31, isStale);
}
