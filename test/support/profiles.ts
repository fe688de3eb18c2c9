import assert from "node:assert/strict";
import type { Profile } from "../../glue/api.js";

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** The sums that hold in every profile. */
export function expectConsistent({ cycles, instructions, functions, paths, code }: Profile) {
  assert.equal(sum(functions.map(({ selfCycles }) => selfCycles)), cycles, "self cycles");
  assert.equal(sum(code.map(({ runs }) => runs)), instructions, "runs");
  functions.forEach(({ name, selfCycles, totalCycles, calls }, index) => {
    const isOwn = (each: { function: number }) => each.function === index;
    assert.equal(sum(code.filter(isOwn).map((each) => each.cycles)), selfCycles, `instructions of ${name}`);
    assert.equal(sum(paths.filter(isOwn).map((each) => each.selfCycles)), selfCycles, `paths of ${name}`);
    assert.equal(sum(paths.filter(isOwn).map((each) => each.calls)), calls, `calls of ${name}`);
    assert.ok(selfCycles <= totalCycles && totalCycles <= cycles, `total of ${name}`);
  });
  assert.ok(code.every((each) => each.runs >= 0 && each.cycles >= 0));
}

/** Each path as `root;caller;callee`, with its calls and self cycles. */
export function pathsByName({ functions, paths }: Profile) {
  const names: string[] = [];
  for (const { function: index, parent } of paths)
    names.push(`${parent < 0 ? "" : `${names[parent]};`}${functions[index].name}`);
  return new Map(names.map((name, index) => [name, paths[index]]));
}
