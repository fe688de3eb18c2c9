/** Runs the code of one isolated task without the OS, and notes what it does. */
import { asCall, beginJob, MAX_ACCUMULATED_STEPS } from "../../../kernel/os/executor.js";
import { OsFault } from "../../../kernel/os/fault.js";
import { directCalls } from "../../../kernel/os/services.js";
import type { Body, Steps, TaskKit } from "../../../kernel/os/task-api.js";
import { pack, unpack } from "../messages.js";
import { foresee, SERVICE_REQUESTS, type Request } from "./foresight.js";
import { Entry, NO_PERMIT, type Chunk, type Deed, type Permit } from "./protocol.js";

/** Long enough to hide the cost of a chunk, and about as long as the model may have to wait for a busy thread. */
const CHUNK_MS = 0.4;

export class Recorder {
  /** Its next step cannot come sooner. */
  earliestNs = 0;
  /** The functions of its own image. */
  call: TaskKit["call"] | undefined = undefined;
  private permit = NO_PERMIT;
  private readonly kit: TaskKit;
  /** Of the jobs that it may begin. */
  private readonly releasesNs: number[] = [];
  private job = -1;
  private steps: Steps | undefined = undefined;
  private result: unknown = undefined;
  /** It waits for an answer, or has failed. */
  private isHalted = false;
  private executedNs = 0;
  private chunk = { entries: [] as number[], deeds: [] as Deed[] };
  private madeChunks = 0;
  private stepsPerChunk = 1;

  constructor(
    readonly index: number,
    name: string,
    private readonly body: Body,
    private readonly setting: { seed: number; durationNs: number; hasPlatform: boolean; maxChunks: number },
  ) {
    const job = (): number => this.job;
    const accesses = !setting.hasPlatform
      ? undefined
      : {
          add: (address: number, writes: boolean) =>
            void this.chunk.entries.push(Number(writes) === 1 ? Entry.write : Entry.read, address),
        };
    this.kit = {
      name,
      get job() {
        return job();
      },
      ...directCalls(name, setting.seed, { functionsOf: () => this.call }, accesses),
      ...SERVICE_REQUESTS,
    };
  }

  get isNeeded(): boolean {
    return this.permit.isNeeded && this.permit.takenChunks === this.madeChunks;
  }

  get mayRunAhead(): boolean {
    const { permit } = this;
    if (this.isHalted || this.madeChunks - permit.takenChunks >= this.setting.maxChunks) return false;
    return this.allowedNs(false) > 0 && (this.steps !== undefined || this.releasesNs.length > 0);
  }

  accept(permit: Permit): void {
    this.permit = permit;
    this.releasesNs.push(...permit.releasesNs);
    this.earliestNs = Math.max(this.earliestNs, permit.nowNs);
    if (this.steps === undefined) this.awaitRelease();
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
      stepCount = this.takeSteps(this.allowedNs(this.isNeeded));
    } catch (error) {
      const message = error instanceof Error ? error.message : `${error}`;
      this.note({ kind: "failure", message, isFault: error instanceof OsFault });
      this.isHalted = true;
    }
    const fittingSteps = Math.ceil((stepCount * CHUNK_MS) / (performance.now() - startMs));
    if (stepCount > 0) this.stepsPerChunk = Math.min(fittingSteps, 2 * stepsPerChunk, MAX_ACCUMULATED_STEPS);
    this.madeChunks++;
    this.chunk = { entries: [], deeds: [] };
    // Many chunks wait for long, and the garbage collector would copy plain arrays again and again.
    return { entries: new Float64Array(chunk.entries), deeds: chunk.deeds };
  }

  /** The model itself may add up delays beyond the end of the run. */
  private allowedNs(isNeeded: boolean): number {
    const untilEndNs = isNeeded ? Infinity : this.setting.durationNs - this.earliestNs;
    return Math.min(untilEndNs, this.permit.untilNs - this.executedNs);
  }

  /** Returns how many it has taken. */
  private takeSteps(allowedNs: number): number {
    const { entries } = this.chunk;
    const steps = this.steps ?? this.begin();
    let [count, spentNs] = [0, 0];
    do {
      count++;
      const { done, value } = steps.next(this.result);
      this.result = undefined;
      if (done) {
        entries.push(Entry.endOfJob, 0);
        this.steps = undefined;
      } else if (typeof value === "number" && value >= 0) {
        if (entries.length > 0 && entries[entries.length - 2] === value) entries[entries.length - 1]++;
        else entries.push(value, 1);
        spentNs += Math.round(value);
      } else {
        this.request(asCall(value) as Request);
      }
    } while (count < this.stepsPerChunk && spentNs < allowedNs && this.steps !== undefined && !this.isHalted);
    this.executedNs += spentNs;
    this.earliestNs += spentNs;
    if (this.steps === undefined) this.awaitRelease();
    return count;
  }

  private begin(): Steps {
    this.job++;
    this.releasesNs.shift();
    return (this.steps = beginJob(this.body, this.kit));
  }

  private request(request: Request): void {
    const { service: name, args, isLast } = request;
    const foreseen = foresee(request);
    this.isHalted = !isLast && foreseen === undefined;
    this.note({ kind: "service", name, args: args.map(pack), isLast, awaitsAnswer: this.isHalted });
    this.result = foreseen?.result;
    if (isLast) this.steps = undefined;
  }

  private awaitRelease(): void {
    this.earliestNs = Math.max(this.earliestNs, this.releasesNs[0] ?? 0);
  }
}
