/** What a task's code is written against. Times are whole nanoseconds. */

/** A call of a service. It does nothing until it is yielded. */
export interface Service {
  readonly name: string;
}

/** It yields a number to execute for that long, or a service. The `yield` gives the service's result. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Steps<Result = void> = Generator<number | Service, Result, any>;

/** Is called for each job. */
export type Body = (task: TaskKit) => Steps;

/** Channels, tasks and interrupts are given by name. An interrupt's handler may use all that does not block. */
export interface TaskKit {
  readonly name: string;
  /** Counted from 0. */
  readonly job: number;
  /** From 0 up to 1. Each task has its own sequence, which follows from the seed and the task's name. */
  random(): number;
  /** Gives the time. */
  now(): Service;

  lock(mutex: string): Service;
  unlock(mutex: string): Service;
  take(semaphore: string): Service;
  give(semaphore: string): Service;
  /** On a queue it waits for room, and on a handshake for the receiver. */
  send(channel: string, message?: unknown): Service;
  /** Gives the message. */
  receive(channel: string): Service;
  /** Waits until all of the barrier's parties have come. */
  meet(barrier: string): Service;
  /** Waits until its handler has run, unless that has happened since the last such wait. */
  waitForInterrupt(interrupt: string): Service;
  /** For that long, or else until another task resumes it. */
  sleep(ns?: number): Service;
  /** Does nothing to a task that is not asleep. */
  resume(task: string): Service;
  /** Releases a job of a task that has no releases of its own. */
  fork(task: string): Service;
  /** Waits for all jobs that this task has forked. */
  join(): Service;
  startTimer(timer: string): Service;
  stopTimer(timer: string): Service;

  /** These two are bus transactions of one word, during which the core stalls. They need a platform. */
  read(address: number): Service;
  write(address: number, value: number): Service;
  /** Notes an access to the platform's data caches, at this point of the execution. It needs no `yield`. */
  access(address: number, writes?: boolean): void;
  /** Runs a function of the task set's image at once. Yield its `ns` to spend its cycles. */
  call(name: string, ...args: number[]): { result: number; cycles: number; ns: number };
}
