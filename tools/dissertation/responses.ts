import { InputError, load, schedule, type ScheduleReport, type TaskSetSpec } from "../../glue/index.js";

/** Each task's response times, in the order of its jobs. */
export type Responses = Record<string, number[]>;

export interface Run {
  source: string | TaskSetSpec;
  settings?: Record<string, string>;
}

export const inMode = ({ source, settings }: Run, advance: string): Run => ({
  source,
  settings: { ...settings, advance },
});

export function finished(report: ScheduleReport): ScheduleReport {
  if (report.outcome !== "finished") throw new InputError(`${report.name}: ${report.problem ?? report.outcome}`);
  return report;
}

export async function modelResponses({ source, settings }: Run): Promise<Responses> {
  const responses: Responses = {};
  const report = await schedule(source, {
    settings,
    onJob: ({ task, releaseNs, endNs }) => void (responses[task] ??= []).push(endNs - releaseNs),
  });
  finished(report);
  return responses;
}

/** Of firmware that prints a line `task,job,releaseNs,endNs` for each job. */
export async function firmwareResponses(image: string, platform: string, args: string[]): Promise<Responses> {
  const chunks: Uint8Array[] = [];
  const simulator = await load(image, { platform, args, stdout: (bytes) => void chunks.push(bytes.slice()) });
  const { exitCode } = await simulator.run();
  if (exitCode !== 0) throw new InputError(`${image} ended with status ${exitCode}`);
  const responses: Responses = {};
  for (const [, task, releaseNs, endNs] of String(Buffer.concat(chunks)).matchAll(/^(\w+),\d+,(\d+),(\d+)$/gm)) {
    (responses[task] ??= []).push(Number(endNs) - Number(releaseNs));
  }
  return responses;
}

/** Equation 1.1, for each job. One at the very end of the run may have ended on only one side, and is left out. */
function errorsPercent(model: Responses, reference: Responses, tasks = Object.keys(reference)): number[] {
  return tasks.flatMap((task) => {
    const [ours, theirs] = [model[task] ?? [], reference[task] ?? []];
    if (Math.abs(ours.length - theirs.length) > 1) {
      throw new Error(`${task} has ended ${ours.length} jobs, but ${theirs.length} in the reference`);
    }
    return theirs.slice(0, ours.length).map((exactNs, job) => (100 * Math.abs(ours[job] - exactNs)) / exactNs);
  });
}

export const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;

/** Equation 1.2. */
export const meanErrorPercent = (...choices: Parameters<typeof errorsPercent>): number =>
  mean(errorsPercent(...choices));
