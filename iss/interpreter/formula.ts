import { InstructionFault } from "../errors.js";
import { FLOAT_OPERATORS } from "../float/operators.js";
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

type Maker = (
  operators: typeof OPERATORS,
  floats: typeof FLOAT_OPERATORS,
  words: Int32Array,
  leaves: number[],
) => () => number;
const makers = new Map<string, Maker>();

/** Terms that differ only in their words and constants share one compiled function, in which V8 inlines the operators. */
export function evaluatorOf(words: Int32Array, term: Term): () => number {
  const leaves: number[] = [];
  const sourceOf = (part: Term): string => {
    if (typeof part === "number") return `leaves[${leaves.push(part | 0) - 1}]`;
    if ("word" in part) return `words[leaves[${leaves.push(part.word) - 1}]]`;
    const operands = part.operands.map(sourceOf);
    return "float" in part
      ? `floats.${part.float}(words, ${operands}, 0, 0)`
      : `operators.${part.operator}(${operands})`;
  };
  const source = `return () => ${sourceOf(term)};`;
  if (!makers.has(source)) makers.set(source, new Function("operators", "floats", "words", "leaves", source) as Maker);
  return makers.get(source)!(OPERATORS, FLOAT_OPERATORS, words, leaves);
}
