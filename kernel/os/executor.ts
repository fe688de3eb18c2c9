import type { TimeAdvance } from "./advance/time-advance.js";
import type { Core } from "./core.js";
import { OsFault } from "./fault.js";
import type { Os } from "./os.js";
import type { Body, Steps, TaskKit } from "./task-api.js";
import { State, type Call, type Task } from "./task.js";

/** More than this at one instant is taken for a loop without end. */
const MAX_STEPS_AT_ONCE = 2e6;
/** Running ahead stops here too, which bounds both memory and the time until the host's next turn. */
export const MAX_ACCUMULATED_STEPS = 4096;

/** Runs the code of tasks and handlers, which takes no simulated time by itself. */
export class Executor {
  /** Since time last moved. */
  stepsAtOnce = 0;

  constructor(
    private readonly os: Os,
    private readonly advance: TimeAdvance,
  ) {}

  /** Goes on until there is time to spend, or the scheduler has something to decide. Returns whether anything ran. */
  run(core: Core): boolean {
    const task = core.executing;
    if (task === undefined || task.remainingNs > 0) return false;
    const { serviceNs } = this.os.model.overheads;
    for (;;) {
      if (++this.stepsAtOnce > MAX_STEPS_AT_ONCE)
        throw new OsFault(`${nameOf(task)} goes on for ever at ${this.os.calendar.nowNs} ns without taking any time`);
      if (task.accesses.length > 0) this.os.commitAccesses(0);
      if (task.remainingNs > 0) return true;
      const call = task.pending;
      if (call === undefined) {
        if (task.isDone) return (this.end(task, core), true);
        this.runCode(task, core);
      } else if (serviceNs > 0 && !task.hasPaid && !call.isFree && !task.isHandler) {
        task.hasPaid = true;
        core.addOverhead(call.name, serviceNs);
        return true;
      } else {
        task.pending = task.result = undefined;
        task.hasPaid = false;
        task.isDone = call.isLast === true && !task.isHandler;
        // A decision that was due before does not stop it, as only some modes can have one.
        const wasDue = core.needsDecision;
        core.needsDecision = false;
        call.run(task);
        const mustDecide = core.needsDecision && !task.isDone;
        core.needsDecision ||= wasDue;
        if (core.isStalled || (!task.isHandler && (task.state !== State.running || mustDecide))) return true;
      }
    }
  }

  private end(task: Task, core: Core): void {
    const { overheads } = this.os.model;
    core.endSpan();
    if (task.isHandler) core.handler = undefined;
    else task.releases.end();
    core.addOverhead(
      task.isHandler ? "interrupt exit" : "end of job",
      task.isHandler ? overheads.interruptExitNs : overheads.serviceNs,
    );
  }

  /** Up to its next service. Delays on the way are added up for as long as the mode allows. */
  private runCode(task: Task, core: Core): void {
    const limitNs = task.isHandler ? 0 : this.advance.accumulationNs(core);
    try {
      const steps = (task.steps ??= beginJob(task.body as Body, task.kit));
      for (let count = 0; count < MAX_ACCUMULATED_STEPS && (count === 0 || task.remainingNs < limitNs); count++) {
        const { done, value } = steps.next(task.result);
        task.result = undefined;
        if (done) return void (task.isDone = true);
        if (typeof value !== "number" || !(value >= 0)) return void (task.pending = asCall(value));
        task.remainingNs += Math.round(value);
        task.accesses.notedNs += Math.round(value);
        if (value < 0.5) this.stepsAtOnce++;
      }
    } catch (error) {
      throw error instanceof OsFault
        ? error
        : new OsFault(`${nameOf(task)} failed: ${error instanceof Error ? error.message : error}`);
    }
  }
}

export function beginJob(body: Body, kit: TaskKit): Steps {
  const steps = body(kit);
  if (typeof steps?.next !== "function") throw new Error("its code must be a generator (function*)");
  return steps;
}

export function asCall(value: unknown): Call {
  if (typeof (value as Call | undefined)?.run === "function") return value as Call;
  throw new Error(`it yielded ${String(value)}, which is neither a time in ns nor a service`);
}

function nameOf(task: Task): string {
  return task.isHandler ? `the handler of ${task.core!.handlerName}` : task.name;
}
