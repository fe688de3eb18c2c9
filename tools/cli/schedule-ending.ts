/** How `schedule` ends, after one run or a sweep. */
import type { ScheduleReport } from "../../glue/schedule-api.js";
import { counted, formatCount } from "../output/format.js";
import { tell } from "../output/streams.js";

const missStatus = 1;
const maxNamedTasks = 20;

/** Any other failure keeps its status. */
export function failOnMiss(reports: ScheduleReport[]): void {
  const misses = new Map<string, number>();
  for (const { name, missed } of reports.flatMap(({ tasks }) => tasks)) {
    if (missed > 0) misses.set(name, (misses.get(name) ?? 0) + missed);
  }
  if (misses.size === 0) return;
  const named = [...misses].slice(0, maxNamedTasks).map(([name, missed]) => `${name} (${formatCount(missed)})`);
  const rest = misses.size > named.length ? ` and ${counted(misses.size - named.length, "more task")}` : "";
  tell(`deadlines were missed by ${named.join(", ")}${rest}`);
  process.exitCode ||= missStatus;
}

/** One output that fails must not cost the others. Throws the first error. */
export async function doAll(...steps: (() => void | Promise<void>)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
