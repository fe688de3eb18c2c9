/** The quad-core task sets of chapter 6 of Razaghi's dissertation, on one thread and on two. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, schedule, type TaskSetSpec } from "../../../glue/index.js";
import type { ParallelOptions } from "../../../glue/api.js";
import { generateTaskSet, type GeneratorOptions } from "../../../glue/schedule/generate.js";
import { parseNs } from "../../../glue/units.js";
import { finished } from "../../dissertation/responses.js";
import { formatMeasure, formatSeconds, formatShare } from "../../output/format.js";
import { markdownTable, type Row } from "../../study/markdown.js";
import type { Bench } from "../platforms/parts.js";

const CORES = 4;
const JOBS = 2;
/** Of all cores. S2, L2 and L3 are those of Table 6.1; the others are scaled from the sequential times of Table 6.2. */
const UTILISATIONS = { S1: 2.55, S2: 1.68, S3: 3.08, M1: 1.96, M2: 2.87, M3: 2.37, L1: 2.7, L2: 2.98, L3: 3.01 };
const SCHEMES = { "Static, 100 µs": "static:100us", Dynamic: "dynamic", "ATGA+": "atga+" };
/** The host then takes about 1 µs for each simulated one, as the dissertation's did. */
const ROUNDS_PER_US = 640;
/** The core time of a set, so that all take about as long. */
const [WORK_US, SMALL_WORK_US] = [5.5e6, 2e4];

/** The delays follow from the arithmetic, so no compiler can drop it and a wrong result changes the report. */
const CODE = `
function churn(state) {
  for (let round = 0; round < ${ROUNDS_PER_US}; round++) state = (Math.imul(state, 1103515245) + round) ^ (state >>> 7);
  return state;
}
function* job(task, lengthUs) {
  let state = task.job;
  for (let us = 1; us < lengthUs; us++) {
    state = churn(state);
    yield 1000;
  }
  yield 1000 - (state & 255);
}
`;

function withWork(name: string, utilisation: number, { folder, small }: Bench): TaskSetSpec {
  const kind = name[0] as GeneratorOptions["kind"];
  const set = generateTaskSet({ kind, load: utilisation / CORES, cores: CORES });
  const file = join(folder, `${name}.js`);
  const bodies = set.tasks.map(
    ({ name, execution }) => `export const ${name} = (task) => job(task, ${parseNs(execution as string) / 1000});`,
  );
  writeFileSync(file, CODE + bodies.join("\n"));
  return {
    ...set,
    isolated: true,
    duration: `${Math.round((small ? SMALL_WORK_US : WORK_US) / utilisation)}us`,
    tasks: set.tasks.map(({ execution, ...task }) => ({
      ...task,
      budget: execution as string,
      code: `${file}#${task.name}`,
    })),
  };
}

async function time(
  set: TaskSetSpec,
  options: ParallelOptions,
): Promise<{ seconds: number; cpuSeconds: number; results: object }> {
  const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
  const onWarning = (line: string): never => {
    throw new InputError(line);
  };
  const report = finished(await schedule(set, { ...options, onWarning }));
  const { user, system } = process.cpuUsage(startUsage);
  return {
    seconds: (performance.now() - startMs) / 1000,
    cpuSeconds: (user + system) / 1e6,
    results: { ...report, hostSeconds: 0 },
  };
}

export async function taskSets(bench: Bench): Promise<string[]> {
  const rows: Row[] = [];
  const totals = new Map(Object.keys(SCHEMES).map((title) => [title, 0]));
  // The first run would bear the loading of the simulator.
  await time(withWork("S1", UTILISATIONS.S1, { ...bench, small: true }), {});
  for (const [name, utilisation] of Object.entries(UTILISATIONS)) {
    const set = withWork(name, utilisation, bench);
    const alone = await time(set, {});
    const row: Row = {
      Set: name,
      Tasks: String(set.tasks.length),
      Utilisation: utilisation.toFixed(2),
      "One thread": formatSeconds(alone.seconds),
    };
    for (const [title, parallel] of Object.entries(SCHEMES)) {
      const { seconds, cpuSeconds, results } = await time(set, { jobs: JOBS, parallel });
      if (!isDeepStrictEqual(results, alone.results))
        throw new InputError(`${name} has other results with ${parallel}`);
      row[title] = `${formatMeasure(alone.seconds / seconds)} (${formatShare(cpuSeconds, seconds)})`;
      totals.set(title, totals.get(title)! + alone.seconds / seconds);
    }
    rows.push(row);
  }
  const means = [...totals].map(([title, total]) => [title, formatMeasure(total / rows.length)]);
  return [
    ...markdownTable([
      ...rows,
      { Set: "Mean", Tasks: "", Utilisation: "", "One thread": "", ...Object.fromEntries(means) },
    ]),
    "",
    `Speed-ups with \`--jobs ${JOBS}\`, and in brackets the use of a host core. Each is of a single run, whatever \`--runs\``,
    "says, and includes reading the task set and starting the threads. Every report equals that of one thread.",
  ];
}
