/** Instructions and costs that are given as terms. */
import type { Formula, Instruction } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import { fold, type Operator, type Term } from "../../../iss/term.js";
import type { Code } from "../../wasm/code.js";
import { Op } from "../../wasm/opcodes.js";
import { COUNTER_SHIFT, Local } from "../abi.js";
import { FlagIndex } from "../flag-forms.js";
import type { Emitter } from "./emitter.js";
import { popFlag } from "./flags.js";
import { applyFloat } from "./float.js";

export function emitFormula(emitter: Emitter, action: Formula): void {
  const results = action.assignments.map(([target, value]) => ({ target, constant: pushTerm(emitter, value) }));
  for (const { target, constant } of results.toReversed()) {
    if (target === Slot.flags) popFlags(emitter);
    else emitter.pop(target, constant);
  }
}

/** Gives back the cycles that early termination saves. It comes before the instruction, which may overwrite its operands. */
export function emitSavedCycles(emitter: Emitter, instruction: Instruction, saved: Term): void {
  const constant = fold(saved, (word) => emitter.constant(word));
  if (constant !== undefined) return emitter.spend(instruction, -constant);
  emitter.code.get(Local.counter);
  pushTerm(emitter, saved);
  emitter.probes?.countCycles(instruction, { saved: true });
  emitter.code.with(Op.shl, COUNTER_SHIFT).op(Op.extendU).op(Op.add64).set(Local.counter);
}

/** Returns its value, if that is a constant. */
function pushTerm(emitter: Emitter, term: Term): number | undefined {
  const constant = fold(term, (word) => emitter.constant(word));
  if (typeof term === "number" || constant !== undefined) {
    emitter.code.i32(constant!);
  } else if ("word" in term) {
    emitter.push(term.word);
  } else {
    for (const operand of term.operands) pushTerm(emitter, operand);
    if ("float" in term) applyFloat(emitter, term.float, term.operands);
    else apply(emitter.code, term.operator);
  }
  return constant;
}

function apply(code: Code, operator: Operator): Code {
  const [left, right] = [Local.temporary, Local.amount];
  switch (operator) {
    case "mulHighS":
    case "mulHighU": {
      const extend = operator === "mulHighS" ? Op.extendS : Op.extendU;
      return code.set(right).op(extend).get(right).op(extend).op(Op.mul64).i64(32).op(Op.shrU64).op(Op.wrap);
    }
    case "divS":
    case "divU":
      // WebAssembly traps on a divisor of zero, and on the lowest number divided by -1. Both are products instead.
      code.set(right).tee(left).get(right).op(Op.mul);
      code.get(left).get(right).i32(1);
      pushIsPlainDivisor(code, operator, right).op(Op.select).op(Op[operator]);
      return pushIsPlainDivisor(code, operator, right).op(Op.eqz).op(Op.select);
    default:
      return code.op(Op[operator]);
  }
}

function pushIsPlainDivisor(code: Code, operator: "divS" | "divU", local: number): Code {
  return operator === "divU" ? code.get(local) : code.get(local).with(Op.add, 1).with(Op.gtU, 1);
}

function popFlags(emitter: Emitter): void {
  emitter.code.set(Local.temporary);
  for (const flag of Object.values(FlagIndex)) {
    emitter.code.get(Local.temporary).with(Op.shrU, flag).with(Op.and, 1);
    popFlag(emitter, flag);
  }
}
