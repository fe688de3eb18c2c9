/** What the library tells while a task set runs. */
import type { ScheduleOptions } from "../../glue/schedule-api.js";

export type Observer = Required<Pick<ScheduleOptions, "onSpan" | "onJob">>;
export type Span = Parameters<Observer["onSpan"]>[0];
export type EndedJob = Parameters<Observer["onJob"]>[0];

/** Empty without observers, so that the run pays for none. */
export function joinObservers(observers: Observer[]): Partial<Observer> {
  if (observers.length === 0) return {};
  return {
    onSpan: (span) => observers.forEach((observer) => observer.onSpan(span)),
    onJob: (job) => observers.forEach((observer) => observer.onJob(job)),
  };
}
