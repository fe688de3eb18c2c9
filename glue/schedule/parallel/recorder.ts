/** Runs the code of one isolated task without the OS, and notes what it does. */
import { asCall, beginJob, MAX_ACCUMULATED_STEPS } from "../../../kernel/os/executor.js";
import { OsFault } from "../../../kernel/os/fault.js";
import type { TaskModel } from "../../../kernel/os/model.js";
import { randomFor } from "../../../kernel/os/random.js";
import { directCalls } from "../../../kernel/os/services.js";
import type { Body, Steps, TaskKit } from "../../../kernel/os/task-api.js";
import type { TaskSet } from "../description.js";
import { pack, unpack } from "../messages.js";
import { foresee, SERVICE_REQUESTS, type Request } from "./foresight.js";
import { Entry, type Chunk, type Deed, type Permit } from "./protocol.js";

/** Long enough to hide the cost of a chunk, and about as long as the model may have to wait for a busy thread. */
const CHUNK_MS = 0.4;

export class Recorder {
  /** Its next step cannot come sooner. */
  earliestNs = 0;
  /** The functions of its own image. */
  call: TaskKit["call"] | undefined = undefined;
  private permit: Permit = { nowNs: 0, job: -1, untilNs: 0, takenChunks: 0, isNeeded: false };
  private readonly kit: TaskKit;
  private readonly arrivals: (() => number) | undefined;
  private job = -1;
  private steps: Steps | undefined = undefined;
  private result: unknown = undefined;
  /** It waits for an answer, or has failed. */
  private isHalted = false;
  private executedNs = 0;
  private chunk: Chunk = { entries: [], deeds: [] };
  private madeChunks = 0;
  private stepsPerChunk = 1;

  /** One that `decouples` needs no permit for its execution, or for releases of its own. */
  constructor(
    readonly index: number,
    private readonly model: TaskModel,
    private readonly taskSet: TaskSet,
    private readonly lead: { decouples: boolean; maxChunks: number },
  ) {
    const { name } = model;
    const job = (): number => this.job;
    const accesses = taskSet.platform && {
      add: (address: number, writes: boolean) =>
        void this.chunk.entries.push(Number(writes) === 1 ? Entry.write : Entry.read, address),
    };
    this.kit = {
      name,
      get job() {
        return job();
      },
      ...directCalls(name, taskSet.seed, { functionsOf: () => this.call }, accesses),
      ...SERVICE_REQUESTS,
    };
    this.arrivals = lead.decouples ? model.arrivals?.(randomFor(taskSet.seed, "arrivals of", name)) : undefined;
    this.earliestNs = this.arrivals?.() ?? 0;
  }

  get isNeeded(): boolean {
    return this.permit.isNeeded && this.permit.takenChunks === this.madeChunks;
  }

  get mayRunAhead(): boolean {
    const { permit } = this;
    if (this.isHalted || this.madeChunks - permit.takenChunks >= this.lead.maxChunks) return false;
    return (
      this.allowedNs(false) > 0 && (this.steps !== undefined || this.arrivals !== undefined || this.job < permit.job)
    );
  }

  accept(permit: Permit): void {
    this.permit = permit;
    this.earliestNs = Math.max(this.earliestNs, permit.nowNs);
    if (permit.answer) [this.result, this.isHalted] = [unpack(permit.answer.value), false];
  }

  note(deed: Deed): void {
    const { entries, deeds } = this.chunk;
    entries.push(Entry.deed, deeds.push(deed) - 1);
  }

  /** Takes at least one step. An error of the code only counts once the model has come to it. */
  record(): Chunk {
    const { chunk, stepsPerChunk } = this;
    const startMs = performance.now();
    let stepCount = 0;
    try {
      stepCount = this.takeSteps(this.executedNs + this.allowedNs(this.isNeeded));
    } catch (error) {
      const message = error instanceof Error ? error.message : `${error}`;
      this.note({ kind: "failure", message, isFault: error instanceof OsFault });
      this.isHalted = true;
    }
    const fittingSteps = Math.ceil((stepCount * CHUNK_MS) / (performance.now() - startMs));
    if (stepCount > 0) this.stepsPerChunk = Math.min(fittingSteps, 2 * stepsPerChunk, MAX_ACCUMULATED_STEPS);
    this.madeChunks++;
    this.chunk = { entries: [], deeds: [] };
    return chunk;
  }

  /** The model itself may add up delays beyond the end of the run. */
  private allowedNs(isNeeded: boolean): number {
    const untilEndNs = isNeeded ? Infinity : this.taskSet.durationNs - this.earliestNs;
    return this.lead.decouples ? untilEndNs : Math.min(untilEndNs, this.permit.untilNs - this.executedNs);
  }

  /** Returns how many it has taken. */
  private takeSteps(untilNs: number): number {
    const { entries } = this.chunk;
    if (this.steps === undefined) this.job++;
    const steps = (this.steps ??= beginJob(this.model.body as Body, this.kit));
    let count = 0;
    do {
      count++;
      const { done, value } = steps.next(this.result);
      this.result = undefined;
      if (done) {
        entries.push(Entry.endOfJob, 0);
        this.endJob();
      } else if (typeof value === "number" && value >= 0) {
        if (entries.length > 0 && entries[entries.length - 2] === value) entries[entries.length - 1]++;
        else entries.push(value, 1);
        this.executedNs += Math.round(value);
        this.earliestNs += Math.round(value);
      } else {
        this.request(asCall(value) as Request);
      }
    } while (count < this.stepsPerChunk && this.executedNs < untilNs && this.steps !== undefined && !this.isHalted);
    return count;
  }

  private request(request: Request): void {
    const { service: name, args, isLast } = request;
    const foreseen = foresee(request);
    this.isHalted = !isLast && foreseen === undefined;
    this.note({ kind: "service", name, args: args.map(pack), isLast, awaitsAnswer: this.isHalted });
    this.result = foreseen?.result;
    if (isLast) this.endJob();
  }

  private endJob(): void {
    this.steps = undefined;
    this.earliestNs = Math.max(this.earliestNs, this.arrivals?.() ?? 0);
  }
}
