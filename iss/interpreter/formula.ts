import { InstructionFault } from "../errors.js";
import { FLOAT_OPERATORS, type FloatFunction } from "../float/operators.js";
import type { Formula } from "../instruction.js";
import { OPERATORS, type Term } from "../term.js";
import type { Operation } from "./operation.js";

export function formulaOperation(words: Int32Array, { assignments, divisor }: Formula, cycles: number): Operation {
  const targets = assignments.map(([target]) => target);
  const evaluators = assignments.map(([, value]) => evaluatorOf(words, value));
  if (assignments.length === 1 && divisor === undefined) {
    const [[target], [evaluate]] = [targets, evaluators];
    return () => ((words[target] = evaluate()), cycles);
  }
  const values = new Int32Array(assignments.length);
  return () => {
    if (divisor !== undefined && words[divisor] === 0) throw new InstructionFault("division by zero");
    for (let index = 0; index < values.length; index++) values[index] = evaluators[index]();
    for (let index = 0; index < values.length; index++) words[targets[index]] = values[index];
    return cycles;
  };
}

export function evaluatorOf(words: Int32Array, term: Term): () => number {
  if (typeof term === "number") return () => term | 0;
  if ("word" in term) {
    const { word } = term;
    return () => words[word];
  }
  const [first, second, third] = term.operands.map((operand) => evaluatorOf(words, operand));
  if ("float" in term) {
    const operate: FloatFunction = FLOAT_OPERATORS[term.float];
    return () => operate(words, first(), second ? second() : 0, third ? third() : 0);
  }
  const apply: (...values: number[]) => number = OPERATORS[term.operator];
  const constant = term.operands[1];
  if (third) return () => apply(first(), second(), third());
  if (typeof constant === "number") return () => apply(first(), constant);
  return second ? () => apply(first(), second()) : () => apply(first());
}
