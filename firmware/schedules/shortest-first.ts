import type { Policy } from "tandem-iss";

/** Shortest job first. A job that has begun runs to its end. */
export default function shortestFirst(): Policy {
  return {
    rank: (job) => job.budgetNs,
    preempts: false,
    refusal: (task) => (Number.isNaN(task.budgetNs) ? "needs a budget, by which to rank it" : undefined),
  };
}
