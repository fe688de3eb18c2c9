import { expect, test } from "vitest";
import { readTaskSet } from "../../../glue/schedule/file/read.js";
import { generateTaskSet, type GeneratorOptions } from "../../../glue/schedule/generate.js";
import { InputError } from "../../../iss/errors.js";

const KINDS = [
  ["S", 0.001, 0.1],
  ["M", 0.001, 0.4],
  ["L", 0.1, 0.4],
] as const;
const LOADS = [
  ["light", 0.3, 0.6],
  ["medium", 0.6, 0.8],
  ["heavy", 0.8, 1],
] as const;

async function generate(options: GeneratorOptions) {
  const { tasks, coreCount } = await readTaskSet(generateTaskSet(options));
  const loads = Array<number>(coreCount).fill(0);
  for (const { affinity, budgetNs, periodNs } of tasks) loads[affinity[0]] += budgetNs / periodNs;
  return { tasks, loads };
}

test.each(KINDS)(
  "%s sets keep the dissertation's ranges, with rate-monotonic priorities",
  async (kind, least, most) => {
    for (const [load, from, below] of LOADS) {
      const { tasks, loads } = await generate({ kind, load, cores: 30 });
      expect(loads.filter((each) => each < from || each >= below)).toEqual([]);
      expect(tasks.filter(({ periodNs }) => periodNs < 10e6 || periodNs > 100e6)).toEqual([]);
      const shares = tasks.map(({ budgetNs, periodNs }) => budgetNs / periodNs);
      expect(shares.filter((share) => share < least || share > most + 1e-4)).toEqual([]);
      const periodsNs = tasks.toSorted((a, b) => b.priority - a.priority).map(({ periodNs }) => periodNs);
      expect(periodsNs).toEqual(periodsNs.toSorted((a, b) => a - b));
    }
  },
);

test("a utilisation is met from below, unless the tasks run out", async () => {
  const { loads } = await generate({ kind: "M", load: 0.95, cores: 30 });
  expect(loads.filter((each) => each > 0.95 + 1e-12 || each < 0.9499)).toEqual([]);
  expect((await generate({ kind: "S", load: "heavy", cores: 2, maxTasks: 3 })).tasks).toHaveLength(6);
});

test("the seed decides the set", () => {
  const [a, b, c] = [1, 1, 2].map((seed) => generateTaskSet({ kind: "S", load: "light", seed }));
  expect(a).toEqual(b);
  expect(a).not.toEqual(c);
});

test.each([{ kind: "X" }, { load: "full" }, { load: 0 }, { load: NaN }, { cores: 0 }, { maxTasks: 0 }])(
  "%o is refused",
  (bad) => {
    expect(() => generateTaskSet({ kind: "S", load: "light", ...bad } as GeneratorOptions)).toThrow(InputError);
  },
);
