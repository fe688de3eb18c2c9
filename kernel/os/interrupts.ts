/** The chain from a request to its handler, and from there to the tasks that it releases or wakes. */
import { takeMostUrgent } from "./channels/channel.js";
import type { Core } from "./core.js";
import { OsFault } from "./fault.js";
import type { InterruptModel } from "./model.js";
import type { Os } from "./os.js";
import { randomFor } from "./random.js";
import type { Releases } from "./releases.js";
import type { Steps, TaskKit } from "./task-api.js";
import { Task, type Call, type Obstacle } from "./task.js";

export class Interrupt implements Obstacle {
  readonly description: string;
  readonly counts = { handled: 0, merged: 0, totalLatencyNs: 0, maxLatencyNs: 0 };
  readonly released: Releases[] = [];
  readonly waiters: Task[] = [];
  /** Undefined unless it is pending. */
  requestedNs: number | undefined = undefined;
  /** Its handler has run while no task waited. */
  isLatched = false;
  kit!: TaskKit;

  constructor(readonly model: InterruptModel) {
    this.description = `the interrupt ${model.name}`;
  }

  helpers(): undefined {
    return undefined;
  }
}

export class Interrupts {
  readonly all: Interrupt[];
  /** One for each core. */
  readonly handlers: Task[];
  private readonly pendingCounts: number[];
  /** Since when the platform's line to each core has been high. */
  private readonly signalledNs: (number | undefined)[] = [];

  constructor(private readonly os: Os) {
    const { model, cores, calendar, hardware } = os;
    this.all = model.interrupts.map((each) => new Interrupt(each));
    this.pendingCounts = cores.map(() => 0);
    this.handlers = cores.map((core) => {
      const times = { periodNs: Infinity, relativeDeadlineNs: Infinity, budgetNs: NaN };
      const handler = new Task(
        { name: "a handler", ...times, priority: 0, affinity: [core.index], body: () => this.serve(core) },
        true,
      );
      handler.core = core;
      return handler;
    });
    for (const interrupt of this.all) {
      const arrivals = interrupt.model.arrivals?.(
        randomFor(model.seed, "arrivals of the interrupt", interrupt.model.name),
      );
      if (!arrivals) continue;
      const planNext = (): void => calendar.set(appointment, arrivals());
      const appointment = calendar.make(() => (this.request(interrupt), planNext()), undefined, true);
      planNext();
    }
    hardware.controller?.connect((core, high) => {
      this.signalledNs[core] = high ? os.kernelNowNs : undefined;
      if (high) os.wake();
    });
  }

  /** Starts a handler on a core that is open, if one is due. */
  enter(core: Core): boolean {
    if (this.pendingCounts[core.index] === 0 && this.signalledNs[core.index] === undefined) return false;
    const handler = (core.handler = this.handlers[core.index]);
    handler.releaseNs = this.os.calendar.nowNs;
    handler.isDone = false;
    handler.steps = undefined;
    core.handlerName = "interrupt";
    core.addOverhead("interrupt entry", this.os.model.overheads.interruptEntryNs);
    return true;
  }

  waitFor(interrupt: Interrupt, task: Task): void {
    if (interrupt.isLatched) return void (interrupt.isLatched = false);
    interrupt.waiters.push(task);
    this.os.scheduler.block(task, interrupt);
  }

  private request(interrupt: Interrupt): void {
    if (interrupt.requestedNs !== undefined) return void interrupt.counts.merged++;
    interrupt.requestedNs = this.os.calendar.nowNs;
    this.pendingCounts[interrupt.model.core]++;
  }

  private *serve(core: Core): Steps {
    const { index } = core;
    const own = this.all.find(({ requestedNs, model }) => requestedNs !== undefined && model.core === index);
    if (own) {
      const requestedNs = own.requestedNs!;
      own.requestedNs = undefined;
      this.pendingCounts[index]--;
      return yield* this.handle(own, core, requestedNs);
    }
    const [controller, { kit, releaseNs }] = [this.os.hardware.controller!, this.handlers[index]];
    const requestedNs = this.signalledNs[index] ?? releaseNs;
    const number = yield* controller.acknowledge(index, kit);
    if (number === undefined) return;
    const interrupt = this.all.find(
      ({ model }) => !model.arrivals && (number < 0 ? model.core === index : model.number === number),
    );
    if (!interrupt)
      throw new OsFault(
        `core ${index} has taken an interrupt${number < 0 ? "" : ` ${number}`} for which the task set has no handler`,
      );
    yield* this.handle(interrupt, core, requestedNs);
    yield* controller.end(index, number, kit);
    // A line that has stayed high asks for the next one.
    if (this.signalledNs[index] === requestedNs)
      yield this.freeCall(() => void (this.signalledNs[index] &&= this.os.calendar.nowNs));
  }

  private *handle(interrupt: Interrupt, core: Core, requestedNs: number): Steps {
    const { counts, model } = interrupt;
    const latencyNs = Math.max(0, this.handlers[core.index].releaseNs - requestedNs);
    counts.handled++;
    counts.totalLatencyNs += latencyNs;
    counts.maxLatencyNs = Math.max(counts.maxLatencyNs, latencyNs);
    core.handlerName = model.name;
    if (typeof model.handler === "number") yield model.handler;
    else yield* model.handler(interrupt.kit);
    yield this.freeCall(() => {
      for (const releases of interrupt.released) releases.release(requestedNs);
      const waiter = takeMostUrgent(interrupt.waiters);
      if (waiter) this.os.scheduler.wake(waiter);
      else interrupt.isLatched = true;
    });
  }

  private freeCall(run: () => void): Call {
    return { name: "the end of a handler", run, isFree: true };
  }
}
