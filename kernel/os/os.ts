import { interruptible, type Behavior, type Kernel, type SldlEvent } from "../sldl/kernel.js";
import { commitAccesses } from "./access-list.js";
import { timeAdvanceFor, type TimeAdvance } from "./advance/time-advance.js";
import { Calendar } from "./calendar.js";
import { Core } from "./core.js";
import { Executor } from "./executor.js";
import type { OsHardware } from "./hardware.js";
import { Interrupts } from "./interrupts.js";
import type { Observer, OsModel } from "./model.js";
import { randomFor } from "./random.js";
import { Releases } from "./releases.js";
import { Scheduler } from "./scheduler.js";
import { Services } from "./services.js";
import { Task } from "./task.js";

const PS_PER_NS = 1000;
/** The kernel takes no longer delay than 2.5 hours. */
const MAX_WAIT_NS = 3600e9;
const WAITS_PER_HOST_TURN = 256;

/**
 * The host-compiled OS: one process of the kernel, which keeps only time. It waits for the end of some core's step or
 * for an appointment, and then does all that is due at that instant.
 */
export class Os {
  readonly calendar: Calendar;
  readonly cores: Core[];
  readonly scheduler: Scheduler;
  readonly tasks: Task[];
  readonly releases: Releases[];
  readonly interrupts: Interrupts;
  kernelWaits = 0;
  isOver = false;
  /** Is called now and then, and at the end. It may pause the kernel. */
  onHostTurn: () => void = () => {};
  private readonly advance: TimeAdvance;
  private readonly executor: Executor;
  private readonly woken: SldlEvent[];
  private readonly answers: (() => void)[] = [];

  constructor(
    readonly model: OsModel,
    private readonly kernel: Kernel,
    readonly observer: Observer = {},
    readonly hardware: OsHardware = {},
  ) {
    const { overheads, policy, durationNs } = model;
    const calendar = (this.calendar = new Calendar(overheads.tickPeriodNs));
    this.cores = Array.from({ length: model.coreCount }, (_, index) => new Core(index, observer.onSpan));
    const scheduler = (this.scheduler = new Scheduler(model, this.cores, calendar));
    this.tasks = model.tasks.map((each) => new Task(each));
    scheduler.admit(this.tasks);
    this.releases = this.tasks.map((task) => {
      return new Releases(task, task.model.arrivals?.(randomFor(model.seed, "arrivals of", task.name)), {
        calendar,
        scheduler,
        observer,
        durationNs,
      });
    });
    this.interrupts = new Interrupts(this);
    this.handOutKits(new Services(this));
    if (overheads.tickPeriodNs !== undefined && overheads.tickNs > 0)
      this.every(overheads.tickPeriodNs, () => this.cores.forEach((core) => core.owedTicks++));
    if (policy.slotNs !== undefined) this.every(policy.slotNs, () => {});
    this.advance = timeAdvanceFor(model.advance, this);
    this.executor = new Executor(this, this.advance);
    this.woken = [kernel.event("an interrupt or an answer of the bus")];
    kernel.spawn("OS", this.behavior());
  }

  /** For callers from other processes, while the OS waits. */
  get kernelNowNs(): number {
    return Number((this.kernel.nowPs + 999n) / 1000n);
  }

  wake(): void {
    this.woken[0].notify();
  }

  /** The core's time up to now still counts as stalled, so this waits for the OS's own turn. */
  endStall(core: Core, task: Task, word: number): void {
    this.answers.push(() => {
      core.isStalled = false;
      core.dueNs = this.calendar.nowNs;
      task.result = word >>> 0;
    });
    this.wake();
  }

  commitAccesses(elapsedNs: number): void {
    if (this.hardware.cachePenaltyNs) commitAccesses(this.cores, elapsedNs, this.hardware.cachePenaltyNs);
  }

  private *behavior(): Behavior {
    const { calendar, model, hardware } = this;
    const isWatched = hardware.transport !== undefined;
    for (;;) {
      let waitNs = Math.min(this.settle(), model.durationNs, calendar.nowNs + MAX_WAIT_NS) - calendar.nowNs;
      if (calendar.nowNs === model.durationNs) break;
      if (++this.kernelWaits % WAITS_PER_HOST_TURN === 0) this.onHostTurn();
      if (isWatched) {
        const leftPs = yield interruptible(waitNs * PS_PER_NS, this.woken);
        if (leftPs % PS_PER_NS !== 0) yield leftPs % PS_PER_NS;
        waitNs -= Math.floor(leftPs / PS_PER_NS);
      } else {
        yield waitNs * PS_PER_NS;
      }
      if (waitNs > 0) this.spend(waitNs);
    }
    this.isOver = true;
    this.onHostTurn();
  }

  private spend(ns: number): void {
    this.commitAccesses(ns);
    for (const core of this.cores) core.spend(this.calendar.nowNs, ns);
    this.calendar.nowNs += ns;
    this.executor.stepsAtOnce = 0;
  }

  /** Does all that is due now, and returns the time of the next thing. */
  private settle(): number {
    const { cores, calendar, executor, scheduler } = this;
    const { nowNs } = calendar;
    while (this.answers.length > 0) this.answers.shift()!();
    for (const core of cores)
      if (!this.advance.schedulesFirst || core.handler || core.task?.hasPaid) executor.run(core);
    for (let isBusy = true; isBusy;) {
      for (const core of cores) if (core.isOpenAt(nowNs)) scheduler.endSlice(core);
      calendar.fireDue();
      isBusy = false;
      for (const core of cores) if (core.isOpenAt(nowNs)) isBusy = this.interrupt(core) || isBusy;
      scheduler.decide();
      for (const core of cores) isBusy = executor.run(core) || isBusy;
    }
    let nextNs = calendar.nextNs;
    for (const core of cores) nextNs = Math.min(nextNs, this.plan(core));
    return nextNs;
  }

  private interrupt(core: Core): boolean {
    if (core.owedTicks > 0) {
      core.addOverhead("tick", this.model.overheads.tickNs);
      // Like any interrupt, a tick that comes while one is pending is lost.
      core.owedTicks = 0;
      return true;
    }
    return this.interrupts.enter(core);
  }

  private plan(core: Core): number {
    const { nowNs } = this.calendar;
    const { task, handler } = core;
    if (core.overheadNs > 0) return (core.dueNs = nowNs + core.overheadNs);
    if (core.isStalled || (task ?? handler) === undefined) return (core.dueNs = Infinity);
    if (handler !== undefined) return (core.dueNs = nowNs + handler.remainingNs);
    if (core.isInterruptible || core.dueNs <= nowNs)
      core.dueNs = nowNs + Math.min(task!.remainingNs, this.advance.stepNs(core));
    return core.dueNs;
  }

  private every(periodNs: number, action: () => void): void {
    const { calendar } = this;
    const appointment = calendar.make(() => {
      action();
      calendar.set(appointment, calendar.nowNs + periodNs);
    });
    calendar.set(appointment, periodNs);
  }

  private handOutKits(services: Services): void {
    const { all, handlers } = this.interrupts;
    for (const task of [...this.tasks, ...handlers]) {
      if (typeof task.model.body !== "number") task.kit = services.kitFor(task, task.name, () => task.job);
    }
    for (const interrupt of all) {
      const { name, core } = interrupt.model;
      interrupt.kit = services.kitFor(handlers[core], name, () => interrupt.counts.handled - 1);
      interrupt.released.push(...this.releases.filter(({ task }) => task.model.on === name));
    }
  }
}
