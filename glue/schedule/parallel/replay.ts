/** Gives the OS model the steps that a task's code has taken, one by one, as its generator would. */
import { OsFault } from "../../../kernel/os/fault.js";
import type { Service, Steps } from "../../../kernel/os/task-api.js";
import type { Task } from "../../../kernel/os/task.js";
import { pack, unpack } from "../messages.js";
import type { Outputs } from "../outputs.js";
import { Entry, NO_PERMIT, type Chunk, type Deed, type Permit } from "./protocol.js";

interface Supplier {
  outputs: Outputs;
  /** Blocks until the task has a chunk. */
  supply(replay: Replay): void;
}

const MAX_JOBS_AHEAD = 64;
const END_OF_JOB = { done: true, value: undefined } as const;

export class Replay {
  readonly chunks: Chunk[] = [];
  /** The last one that was sent. */
  permit = NO_PERMIT;
  takenChunks = 0;
  /** Until it has been sent. */
  answer: Permit["answer"] = undefined;
  private grantedJobs = 0;
  private chunk: Chunk = { entries: new Float64Array(), deeds: [] };
  private position = 0;
  private repeats = 0;
  private owesAnswer = false;
  private readonly delay = { done: false as const, value: 0 };

  constructor(
    readonly task: Task,
    readonly index: number,
    readonly thread: number,
    private readonly supplier: Supplier,
    /** A second source of its own releases, if it may run ahead into later jobs. */
    private readonly arrivals: (() => number) | undefined,
  ) {
    // The steps of all jobs follow each other, and the executor uses nothing but `next`.
    task.body = () => this as unknown as Steps;
  }

  /** Those that its code has not been told of. */
  takeNewReleasesNs(): number[] {
    const { task, arrivals } = this;
    const releasesNs: number[] = [];
    for (; this.grantedJobs <= task.job + (arrivals ? MAX_JOBS_AHEAD : 0); this.grantedJobs++) {
      releasesNs.push(arrivals ? arrivals() : task.releaseNs);
    }
    return releasesNs;
  }

  next(result: unknown): IteratorResult<number | Service, void> {
    if (this.repeats === 0) return this.readEntries(result);
    this.repeats--;
    return this.delay;
  }

  private readEntries(result: unknown): IteratorResult<number | Service, void> {
    if (this.owesAnswer) [this.answer, this.owesAnswer] = [{ value: pack(result) }, false];
    for (;;) {
      if (this.position === this.chunk.entries.length) {
        this.supplier.supply(this);
        [this.chunk, this.position] = [this.chunks.shift()!, 0];
        this.takenChunks++;
      }
      const { entries, deeds } = this.chunk;
      const entry = entries[this.position++];
      const operand = entries[this.position++];
      if (entry >= 0) {
        this.delay.value = entry;
        this.repeats = operand - 1;
        return this.delay;
      }
      if (entry === Entry.endOfJob) return END_OF_JOB;
      if (entry !== Entry.deed) this.task.accesses.add(operand, entry === Entry.write);
      const service = entry === Entry.deed && this.repeat(deeds[operand]);
      if (service) return { done: false, value: service };
    }
  }

  private repeat(deed: Deed): Service | void {
    const { outputs } = this.supplier;
    switch (deed.kind) {
      case "service": {
        this.owesAnswer = deed.awaitsAnswer;
        const make = this.task.kit[deed.name] as (...args: unknown[]) => Service;
        return Object.assign(make(...deed.args.map(unpack)), { isLast: deed.isLast });
      }
      case "failure":
        throw deed.isFault ? new OsFault(deed.message) : new Error(deed.message);
      case "image":
        return void outputs[deed.to](deed.bytes);
      case "console":
        return void process[deed.to].write(deed.text);
      case "warning":
        return void outputs.onWarning(deed.line);
    }
  }
}
