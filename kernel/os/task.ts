import { AccessList } from "./access-list.js";
import type { Appointment } from "./calendar.js";
import type { Mutex } from "./channels/mutex.js";
import type { Core } from "./core.js";
import type { TaskModel } from "./model.js";
import type { Job } from "./policy.js";
import type { Releases } from "./releases.js";
import { Responses } from "./responses.js";
import type { RunQueue } from "./run-queue.js";
import type { Service, Steps, TaskKit } from "./task-api.js";

/** An `idle` task has no job. A `held` one may not run yet by the policy's rules. */
export const enum State {
  idle,
  ready,
  running,
  waiting,
  held,
}

export interface Call extends Service {
  run(task: Task): void;
  /** The job ends with it. */
  isLast?: boolean;
  /** It is no service of a real OS, and so costs nothing. */
  isFree?: boolean;
}

/** What a task can wait for. */
export interface Obstacle {
  readonly description: string;
  /** The tasks that could end the wait, or undefined if something else could. */
  helpers(waiter: Task): readonly Task[] | undefined;
}

/** A task with its present job, or the context of a core's handlers. */
export class Task implements Job {
  readonly name: string;
  readonly priority: number;
  readonly periodNs: number;
  readonly relativeDeadlineNs: number;
  readonly budgetNs: number;
  readonly affinityMask: number;
  /** It may be replaced by one that gives the same steps. */
  body: TaskModel["body"];
  releaseNs = 0;
  deadlineNs = 0;
  slices = 0;
  job = -1;

  state = State.idle;
  /** `rank` includes what its mutexes lend it. */
  ownRank = 0;
  rank = 0;
  tieBreak = 0;
  sequence = 0;
  heapIndex = -1;
  queue!: RunQueue;
  core: Core | undefined = undefined;
  sliceLeftNs = Infinity;
  waitsFor: Obstacle | undefined = undefined;
  alarm!: Appointment;
  releases!: Releases;
  readonly held: Mutex[] = [];

  /** Its code has run ahead by this much execution, after which comes `pending`, or else the end if it `isDone`. */
  remainingNs = 0;
  pending: Call | undefined = undefined;
  hasPaid = false;
  isDone = false;
  steps: Steps | undefined = undefined;
  result: unknown = undefined;
  kit!: TaskKit;
  readonly accesses = new AccessList();

  readonly responses = new Responses();
  missed = 0;
  preemptions = 0;
  migrations = 0;

  constructor(
    readonly model: TaskModel,
    readonly isHandler = false,
  ) {
    this.name = model.name;
    this.body = model.body;
    this.priority = model.priority;
    this.periodNs = model.periodNs;
    this.relativeDeadlineNs = model.relativeDeadlineNs;
    this.budgetNs = model.budgetNs;
    this.affinityMask = model.affinity.reduce((mask, core) => mask | (1 << core), 0);
  }

  mayRunOn({ index }: Core): boolean {
    return (this.affinityMask & (1 << index)) !== 0;
  }
}

export function precedes(a: Task, b: Task): boolean {
  if (a.rank !== b.rank) return a.rank < b.rank;
  return a.tieBreak !== b.tieBreak ? a.tieBreak < b.tieBreak : a.sequence < b.sequence;
}
