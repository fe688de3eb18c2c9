/** The library's types for task sets. Times are nanoseconds. */
import type { Observer } from "../kernel/os/model.js";
import type { LoadOptions, ParallelOptions, PlatformReport, RunOptions } from "./api.js";

export type { Job, Policy, PolicyMaker } from "../kernel/os/policy.js";
export type { Body, Service, Steps, TaskKit } from "../kernel/os/task-api.js";

export interface ScheduleOptions
  extends
    Observer,
    ParallelOptions,
    Pick<RunOptions, "timeoutSeconds" | "signal" | "stopOnSigint">,
    Pick<LoadOptions, "root" | "stdout" | "stderr" | "onWarning"> {
  /** Changes to the task set by dotted key, such as `{ "tasks.audio.priority": "5" }`. */
  settings?: Record<string, string>;
  /** Called some ten times a second. */
  onProgress?: (progress: { nowNs: number; durationNs: number; hostSeconds: number }) => void;
}

export interface TaskReport {
  name: string;
  /** Those released, and those of them that have ended. */
  jobs: number;
  finished: number;
  /** Those that ended late, or had not ended when their deadline passed. */
  missed: number;
  /** Releases by an interrupt, a timer or a fork that were dropped, as 1,024 were waiting. They count as missed jobs. */
  lost: number;
  /** Of the finished jobs; null without any. A percentile may be up to 0.8% too high. */
  responseNs: Record<"min" | "mean" | "p50" | "p90" | "p99" | "max", number | null>;
  /** The longest response less the shortest. */
  jitterNs: number | null;
  preemptions: number;
  migrations: number;
}

export interface ScheduleCoreReport {
  /** The share of the time in which it did not idle, from 0 to 1. */
  use: number;
  taskNs: number;
  handlerNs: number;
  overheadNs: number;
  fallbackNs: number;
}

export interface ScheduleReport {
  format: 1;
  kind: "schedule";
  name: string;
  policy: string;
  /** Such as `exact` or `conventional:10us`. */
  advance: string;
  /** `fault` is an error in a task's code, in a function of the image or on the platform. */
  outcome: "finished" | "deadlock" | "fault" | "timeout" | "interrupted";
  /** 0; or 124 at the timeout, 126 after a deadlock or a fault, 130 when interrupted. */
  exitCode: number;
  /** One line on the deadlock or the fault. */
  problem?: string;
  /** How far it got. */
  simulatedNs: number;
  hostSeconds: number;
  /** The timed waits that the OS has made on the kernel. */
  kernelWaits: number;
  tasks: TaskReport[];
  cores: ScheduleCoreReport[];
  /** The latency is from the request to the start of the handler's entry. `merged` came while one was pending. */
  interrupts: { name: string; handled: number; merged: number; latencyNs: { mean: number; max: number } | null }[];
  platform?: PlatformReport;
}
