import { generateTaskSet, type GeneratorOptions } from "../../glue/schedule/generate.js";
import { formatMeasure } from "../output/format.js";
import { formatPercent, markdownTable, type Row } from "../study/markdown.js";
import type { Study } from "./main.js";
import { inMode, mean, meanErrorPercent, modelResponses } from "./responses.js";
import { timeRequests } from "./timing.js";

const UTILISATIONS = {
  ...{ S1: 0.33, S2: 0.47, S3: 0.56, S4: 0.7, S5: 0.84 },
  ...{ M1: 0.54, M2: 0.7, M3: 0.71, M4: 0.86 },
  ...{ L1: 0.63, L2: 0.64, L3: 0.89 },
};

/** With the rows of Table 4.1, which has none for ATGA. */
const MODES: { title: string; mode: string; errorsPercent?: number[]; gips?: number[] }[] = [
  {
    title: "1 µs",
    mode: "conventional:1us",
    errorsPercent: [0.53, 0.48, 0.48, 0.79, 0.88, 0.41, 0.08, 0.45, 0.08, 0.17, 0.18, 0.14],
    gips: [0.55, 0.36, 0.31, 0.25, 0.2, 0.33, 0.25, 0.25, 0.21, 0.28, 0.27, 0.19],
  },
  {
    title: "10 µs",
    mode: "conventional:10us",
    errorsPercent: [0.54, 0.53, 0.49, 0.82, 0.89, 0.42, 0.08, 0.44, 0.08, 0.18, 0.18, 0.13],
    gips: [4.5, 3.6, 2.8, 2.3, 2.1, 2.8, 2.3, 2.4, 1.9, 2.4, 2.4, 2],
  },
  {
    title: "100 µs",
    mode: "conventional:100us",
    errorsPercent: [0.95, 1.63, 0.96, 3.47, 2.98, 0.83, 0.11, 0.95, 0.13, 0.21, 0.28, 0.34],
    gips: [20, 20, 25, 17, 6, 14, 14, 14, 12, 12, 17, 10],
  },
  {
    title: "1 ms",
    mode: "conventional:1ms",
    errorsPercent: [5.8, 7.3, 5.6, 15.9, 12.8, 5.02, 0.32, 0.99, 1.2, 1.8, 0.9, 2.4],
    gips: [100, 50, 50, 50, 25, 100, 100, 100, 500, 100, 50, 50],
  },
  {
    title: "Predictive",
    mode: "predictive",
    errorsPercent: [0.53, 0.48, 0.48, 0.79, 0.88, 0.41, 0.08, 0.45, 0.08, 0.17, 0.18, 0.14],
    gips: [107, 32, 33, 19, 18, 62, 107, 54, 85, 99, 103, 87],
  },
  { title: "ATGA", mode: "atga:accumulate=on" },
];

const NOMINAL_INSTRUCTIONS_PER_NS = 0.1;

export async function periodic(study: Study): Promise<string[]> {
  const sets = Object.entries(UTILISATIONS).map(([name, load]) => ({
    name,
    load,
    source: generateTaskSet({ kind: name[0] as GeneratorOptions["kind"], load }),
    settings: { duration: study.small ? "200ms" : "10s" },
  }));
  const errors = MODES.map((): number[] => []);
  for (const set of sets) {
    const exact = await modelResponses(set);
    for (const [index, { mode }] of MODES.entries()) {
      errors[index].push(meanErrorPercent(await modelResponses(inMode(set, mode)), exact));
    }
  }
  const leastSeconds = study.small ? 0.0001 : 0.06;
  const requests = MODES.map(({ mode }) => ({ runs: sets.map((set) => inMode(set, mode)), leastSeconds }));
  const medians = await timeRequests(requests, study);
  const gips = medians(
    ({ simulatedNs, hostSeconds }) => (simulatedNs * NOMINAL_INSTRUCTIONS_PER_NS) / hostSeconds / 1e9,
  );

  /** A row for each set, and then their means. */
  function table(ours: number[][], theirs: "errorsPercent" | "gips", format: (value: number) => string): Row[] {
    const unit = theirs === "gips" ? "" : "%";
    const cells = (pick: (values: number[]) => number): Row => {
      const pairs = MODES.map(({ title, [theirs]: published }, index) => [
        title,
        format(pick(ours[index])) + (published ? ` (${Number(pick(published).toPrecision(3))}${unit})` : ""),
      ]);
      return Object.fromEntries(pairs);
    };
    const rows = sets.map(({ name }, index) => ({ Set: name, ...cells((values) => values[index]) }));
    return [...rows, { Set: "Mean", ...cells(mean) }];
  }

  const errorRows = table(errors, "errorsPercent", formatPercent).map(({ Set, ...cells }, index) => {
    const set = sets.at(index);
    return { Set, Tasks: String(set?.source.tasks.length ?? ""), Utilisation: set?.load.toFixed(2) ?? "", ...cells };
  });
  const [slowest, fastest] = [gips[0], gips.at(-1)!].map((speeds) => [...speeds, mean(speeds)]);
  const speedRows = table(gips, "gips", formatMeasure).map((row, index) => ({
    ...row,
    "ATGA against 1 µs": formatMeasure(fastest[index] / slowest[index]),
  }));
  return ["### Errors", "", ...markdownTable(errorRows), "", "### Speed in GIPS", "", ...markdownTable(speedRows)];
}
