/** A scheduling policy only ranks jobs. The OS runs those with the lowest ranks, and of equals the one that has waited. */

/** A task and its present job. Times are nanoseconds, and Infinity where there is none. */
export interface Job {
  readonly name: string;
  /** A larger one is more urgent. */
  readonly priority: number;
  readonly periodNs: number;
  readonly relativeDeadlineNs: number;
  /** The task's `budget`, or else the longest that its steps can execute; NaN if that is not known. */
  readonly budgetNs: number;
  readonly releaseNs: number;
  readonly deadlineNs: number;
  /** The time slices that it has used up. */
  readonly slices: number;
}

export interface Policy {
  /** Is asked when a job is released, and after each of its slices. */
  rank(job: Job): number;
  /** Decides between equal ranks; again the lower wins. */
  tieBreak?(job: Job): number;
  /** Before this time it may not run. */
  eligibleAtNs?(job: Job): number;
  /** Whether a task's rank differs from job to job. */
  isDynamic?: boolean;
  /** Default: true. */
  preempts?: boolean;
  /** For tasks without a slice of their own. After it a job goes behind its equals. */
  sliceNs?: number;
  /** It decides only at multiples of this time, and each of them ends a slice. */
  slotNs?: number;
  /** Whether it needs one queue for all cores. */
  isGlobal?: boolean;
  /** Why it cannot schedule this task, if so. It continues the task's name. */
  refusal?(task: Job): string | undefined;
}

/** The default export of a policy's file. `sliceNs` is the task set's `slice`. */
export type PolicyMaker = (settings: { sliceNs: number | undefined }) => Policy;
