import type { Core } from "../core.js";
import type { Os } from "../os.js";
import { TIMED_SLEEP } from "../services.js";
import { State, type Task } from "../task.js";

/** Whether `other`, if it became ready, could take the core from its task. */
export function couldPreempt(other: Task, core: Core, { model: { policy, overheads } }: Os): boolean {
  if (other.queue !== core.queue) return false;
  // Even deciding against it takes the core for a while.
  if (overheads.schedulerNs > 0) return true;
  if (policy.preempts === false) return false;
  // An idle task's rank is that of its last job, and a waiting one can lend its own.
  const rank = other.state === State.idle ? (policy.isDynamic ? -Infinity : policy.rank(other)) : other.rank;
  return rank <= core.task!.rank;
}

/** The time until the OS knows that the core's task may be preempted. */
export function predictPreemptionNs(core: Core, os: Os): number {
  const { nowNs, pending } = os.calendar;
  let ns = core.task!.sliceLeftNs;
  for (const { timeNs, task, external } of pending) {
    if (timeNs - nowNs < ns && !external && (task === undefined || couldPreempt(task, core, os))) ns = timeNs - nowNs;
  }
  // What another core of the queue does next may bring a release that is not known yet.
  for (const other of core.queue.cores) {
    if (other !== core && other.task)
      ns = Math.min(ns, other.overheadNs || (other.handler ?? other.task).remainingNs || ns);
  }
  return ns;
}

/** Whether the time at which it becomes ready cannot be known. */
export function isUnpredictable(task: Task): boolean {
  return task.state === State.idle ? task.model.arrivals === undefined : task.state === State.waiting;
}

/** The predictive model's test for falling back to its granularity. */
export function someWaits(core: Core, os: Os): boolean {
  for (const task of core.queue.tasks) {
    if (isUnpredictable(task) && (task.waitsFor !== TIMED_SLEEP || os.cores.length > 1)) return true;
  }
  return false;
}
