/** PD², which is optimal. Each slot of a job is a subtask with a window of its own; times here count slots. */
import type { Job, PolicyMaker } from "../policy.js";

export const pfair: PolicyMaker = ({ sliceNs: slotNs = 1e6 }) => {
  const shareOf = ({ budgetNs, periodNs }: Job): [work: number, period: number] => [
    Math.ceil(budgetNs / slotNs),
    periodNs / slotNs,
  ];
  const startOf = ({ releaseNs }: Job): number => Math.ceil(releaseNs / slotNs);
  const deadlineOf = (job: Job): number => {
    const [work, period] = shareOf(job);
    return Math.ceil(((job.slices + 1) * period) / work);
  };
  return {
    slotNs,
    isDynamic: true,
    isGlobal: true,
    rank: (job) => startOf(job) + deadlineOf(job),
    eligibleAtNs(job) {
      const [work, period] = shareOf(job);
      return (startOf(job) + Math.floor((job.slices * period) / work)) * slotNs;
    },
    // A window that overlaps the next one goes first, and of those the one that ends a longer chain.
    tieBreak(job) {
      const [work, period] = shareOf(job);
      if (((job.slices + 1) * period) % work === 0) return 1;
      if (2 * work < period || work >= period) return 0;
      const idle = period - work;
      return -(startOf(job) + Math.ceil((Math.ceil((deadlineOf(job) * idle) / period) * period) / idle));
    },
    refusal({ periodNs, budgetNs, relativeDeadlineNs }) {
      if (periodNs % slotNs !== 0)
        return `needs a period that is a multiple of Pfair's quantum, ${slotNs} ns (see slice)`;
      if (relativeDeadlineNs < periodNs) return "has a deadline before the end of its period, which Pfair cannot keep";
      return budgetNs > 0 && budgetNs < Infinity ? undefined : "needs a budget, from which Pfair takes its weight";
    },
  };
};
