/** A task set as it is written, in a file or as an object. docs/task-sets.md gives the meanings and defaults. */
import type { PolicyMaker } from "../../../kernel/os/policy.js";
import type { Body } from "../../../kernel/os/task-api.js";
import type { PlatformSpec, ProcessorSpec } from "../../platform/spec.js";

/** With a unit: `2.5ms`. */
type Time = string;
/** A number, or a text such as `0x1000_0000`. */
type Quantity = number | string;
/** A file's default export (`./ui.ts`), a named one (`./ui.ts#draw`), or the function itself. */
type Code = string | Body;

export interface TaskSetSpec {
  $schema?: string;
  format?: 1;
  cores?: Quantity;
  duration?: Time;
  seed?: Quantity;
  /** A built-in policy's name, the path of a file that exports a maker, or the maker itself. */
  policy?: string | PolicyMaker;
  slice?: Time;
  queue?: "partitioned" | "global";
  balance?: boolean;
  isolated?: boolean;
  advance?: string;
  overheads?: OverheadsSpec;
  image?: string | ImageSpec;
  clock?: string;
  platform?: string | PlatformSpec;
  processor?: string;
  channels?: Record<string, ChannelSpec>;
  interrupts?: Record<string, InterruptSpec>;
  timers?: Record<string, TimerSpec>;
  tasks: TaskSpec[];
}

export interface OverheadsSpec {
  scheduler?: Time;
  contextSwitch?: Time;
  service?: Time;
  interruptEntry?: Time;
  interruptExit?: Time;
  tick?: { period: Time; cost?: Time };
}

export interface ImageSpec extends Pick<ProcessorSpec, "args" | "cpu" | "native" | "impl" | "cflags" | "timing"> {
  path: string;
  readyAt?: string;
}

export interface ChannelSpec {
  kind: "semaphore" | "mutex" | "queue" | "handshake" | "barrier";
  count?: Quantity;
  capacity?: Quantity;
  parties?: Quantity;
  protocol?: "none" | "inheritance" | "ceiling";
  ceiling?: Quantity;
}

/** A time, or one distribution: from and to, the mean, or the mean and the standard deviation. */
export type DurationSpec = Time | { uniform?: readonly Time[]; exponential?: Time; normal?: readonly Time[] };

export interface ArrivalsSpec {
  period?: Time;
  minGap?: Time;
  gap?: DurationSpec;
  at?: Time | readonly Time[];
  offset?: Time;
}

export interface InterruptSpec extends ArrivalsSpec {
  number?: Quantity;
  core?: Quantity;
  handler?: DurationSpec | readonly StepSpec[] | { code: Code };
}

export interface TimerSpec {
  after: Time;
  repeats?: boolean;
  start?: boolean;
  gives?: string;
}

export interface TaskSpec extends ArrivalsSpec {
  name: string;
  on?: string;
  forked?: boolean;
  deadline?: Time;
  priority?: Quantity;
  affinity?: Quantity | readonly Quantity[];
  slice?: Time;
  budget?: Time;
  /** A task has one of these four. */
  execution?: DurationSpec;
  steps?: readonly StepSpec[];
  code?: Code;
  function?: string;
  args?: Quantity | readonly Quantity[];
}

export type StepSpec = "sleep" | "join" | StepKeys;

/** A step has one of these keys; `repeat` comes with `steps`. */
export interface StepKeys {
  execute?: DurationSpec;
  lock?: string;
  unlock?: string;
  take?: string;
  give?: string;
  send?: string;
  receive?: string;
  meet?: string;
  waitForInterrupt?: string;
  sleep?: Time;
  resume?: string;
  fork?: string;
  startTimer?: string;
  stopTimer?: string;
  read?: Quantity;
  /** The address and the value. */
  write?: readonly Quantity[];
  touch?: { base: Quantity; size: Quantity; stride?: Quantity; writes?: boolean; each?: Time };
  /** A function's name, alone or followed by its arguments. */
  call?: string | readonly Quantity[];
  repeat?: Quantity;
  steps?: readonly StepSpec[];
}
