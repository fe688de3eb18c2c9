/** What the OS model is given. All names have been checked, and times are whole nanoseconds. */
import type { Policy } from "./policy.js";
import type { Body } from "./task-api.js";

export const MAX_CORES = 30;

export interface OsModel {
  coreCount: number;
  durationNs: number;
  seed: number;
  policy: Policy;
  queue: "partitioned" | "global";
  /** With partitioned queues: an idle core takes a waiting task from another. */
  balances: boolean;
  advance: Advance;
  overheads: Overheads;
  tasks: TaskModel[];
  channels: ChannelModel[];
  /** The earlier is served first. */
  interrupts: InterruptModel[];
  timers: TimerModel[];
}

/** How time advances while a task executes. */
export type Advance =
  | { mode: "exact" }
  | { mode: "conventional" | "predictive"; granularityNs: number }
  /** Without a granularity, its fallback is driven by events. */
  | { mode: "atga"; accumulates: boolean; granularityNs?: number }
  /** Without a step, steps are variable. */
  | { mode: "live"; stepNs?: number };

/** None can be preempted. */
export interface Overheads {
  /** Each time that a core's scheduler has something new to decide. */
  schedulerNs: number;
  /** Each time that a core turns to another task, also from idling. */
  contextSwitchNs: number;
  /** Before each service of a task, and after each job. */
  serviceNs: number;
  /** Before and after a handler. */
  interruptEntryNs: number;
  interruptExitNs: number;
  /** With a tick, each core loses `tickNs` at every multiple of the period, and only then are delays and periods over. */
  tickPeriodNs: number | undefined;
  tickNs: number;
}

/** Gives the rising times of the releases, one at a call, and then Infinity. `random` is like a `TaskKit`'s. */
export type Arrivals = (random: () => number) => () => number;

export interface TaskModel {
  name: string;
  /** Without them, it is released by `on` or by `fork`. */
  arrivals?: Arrivals;
  /** The name of an interrupt or a timer. */
  on?: string;
  /** Infinity where there is none. For a sporadic task, the period is the least gap. */
  periodNs: number;
  relativeDeadlineNs: number;
  budgetNs: number;
  priority: number;
  sliceNs?: number;
  /** The cores that it may run on. */
  affinity: number[];
  /** A number is a job that only executes for that long. */
  body: Body | number;
}

export interface ChannelModel {
  name: string;
  kind: "semaphore" | "mutex" | "queue" | "handshake" | "barrier";
  /** A semaphore's first count, a queue's capacity or a barrier's parties. */
  count: number;
  protocol: "none" | "inheritance" | "ceiling";
  /** Without it, the ceiling is that of the most urgent user. */
  ceilingPriority?: number;
  /** The tasks, interrupts and timers that may use it. All tasks and handlers with code of their own count. */
  users: string[];
}

export interface InterruptModel {
  name: string;
  /** Without them, it comes from the platform. */
  arrivals?: Arrivals;
  /** Its input of the platform's interrupt controller. */
  number?: number;
  core: number;
  /** Afterwards, the tasks that are `on` it are released, and one that waits for it goes on. */
  handler: Body | number;
}

/** When it expires, the tasks that are `on` it are released. */
export interface TimerModel {
  name: string;
  delayNs: number;
  repeats: boolean;
  startsAtOnce: boolean;
  /** A semaphore. */
  gives?: string;
}

/** Everything is told in the order in which it ends. */
export interface Observer {
  onSpan?(span: {
    core: number;
    kind: "task" | "handler" | "overhead";
    name: string;
    startNs: number;
    endNs: number;
  }): void;
  onJob?(job: { task: string; job: number; releaseNs: number; endNs: number; deadlineNs: number }): void;
}
