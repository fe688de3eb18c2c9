import { formatCount, formatMeasure, formatSeconds } from "../output/format.js";
import { markdownTable } from "../study/markdown.js";
import type { Study } from "./main.js";
import type { Run } from "./responses.js";
import { timeRequests } from "./timing.js";

const TASK_COUNTS = [10, 100, 1000];
const POLICIES = ["rate-monotonic", "edf"];
const UTILISATION = 0.7;

/** Periods are spread from 10 to 100 ms, and hardly ever end together, which would save work. */
function periodicTasks(count: number, policy: string): Run {
  const tasks = Array.from({ length: count }, (_, index) => {
    const periodNs = Math.round(10e6 + 90e6 * (((index + 1) * Math.SQRT2) % 1));
    const executionNs = Math.round((periodNs * UTILISATION) / count);
    return { name: `task${index}`, period: `${periodNs}ns`, execution: `${executionNs}ns` };
  });
  return { source: { policy, tasks } };
}

export async function cost(study: Study): Promise<string[]> {
  const leastSeconds = study.small ? 0.002 : 0.2;
  const cases = POLICIES.flatMap((policy) => TASK_COUNTS.map((count) => ({ policy, count })));
  const kernel = { kernelProcesses: TASK_COUNTS[0], waits: study.small ? 1e5 : 2e7 };
  const requests = cases.map(({ count, policy }) => ({ runs: [periodicTasks(count, policy)], leastSeconds }));
  const medians = await timeRequests([...requests, kernel], study);
  const [waitSeconds] = medians(({ hostSeconds, kernelWaits }) => hostSeconds / kernelWaits).at(-1)!;
  const jobSeconds = medians(({ hostSeconds, jobs }) => hostSeconds / jobs).flat();
  const waitsMade = medians(({ kernelWaits, jobs }) => kernelWaits / jobs).flat();
  const rows = cases.map(({ policy, count }, index) => ({
    Policy: `\`${policy}\``,
    Tasks: formatCount(count),
    "Host time of a job": formatSeconds(jobSeconds[index]),
    "In timed waits": formatMeasure(jobSeconds[index] / waitSeconds),
    [`Against ${TASK_COUNTS[0]} tasks`]: formatMeasure(
      jobSeconds[index] / jobSeconds[index - TASK_COUNTS.indexOf(count)],
    ),
    "`kernelWaits` a job": formatMeasure(waitsMade[index]),
  }));
  const unit = `A timed wait takes ${formatSeconds(waitSeconds)}, among ${kernel.kernelProcesses} processes that do nothing else.`;
  return [...markdownTable(rows), "", unit];
}
