/** The calls that a task's code can make. */
import type { AccessList } from "./access-list.js";
import type { Appointment } from "./calendar.js";
import { Barrier } from "./channels/barrier.js";
import type { Channel } from "./channels/channel.js";
import { Mutex } from "./channels/mutex.js";
import { MessageQueue } from "./channels/queue.js";
import { Semaphore } from "./channels/semaphore.js";
import { OsFault } from "./fault.js";
import type { OsHardware } from "./hardware.js";
import type { ChannelModel, TimerModel } from "./model.js";
import type { Os } from "./os.js";
import { randomFor } from "./random.js";
import { Children, type Releases } from "./releases.js";
import type { TaskKit } from "./task-api.js";
import type { Call, Obstacle, Task } from "./task.js";

const CHANNELS = { semaphore: Semaphore, mutex: Mutex, queue: MessageQueue, handshake: MessageQueue, barrier: Barrier };

/** Any task may end either, and time ends the first. */
export const TIMED_SLEEP: Obstacle = { description: "the end of a sleep", helpers: () => undefined };
const SLEEP: Obstacle = { description: "a task that resumes it", helpers: () => undefined };

/** The part of a kit that needs no `yield`, and so no OS. There are no `accesses` without a platform. */
export function directCalls(
  name: string,
  seed: number,
  { functionsOf }: OsHardware,
  accesses: Pick<AccessList, "add"> | undefined,
): Pick<TaskKit, "random" | "access" | "call"> {
  return {
    random: randomFor(seed, "code of", name),
    access: (address, writes = false) =>
      accesses ? accesses.add(address | 0, writes) : refuseUse(name, "a cache, but there is no platform"),
    call: (...args) => (functionsOf?.(name) ?? refuseUse(name, "call, but the task set has no image"))(...args),
  };
}

function refuseUse(user: string, what: string): never {
  throw new OsFault(`${user} uses ${what}`);
}

export class Services {
  private readonly channels: Map<string, Channel>;
  private readonly timers: Map<string, { model: TimerModel; appointment: Appointment }>;
  private readonly releases: Map<string, Releases>;

  constructor(private readonly os: Os) {
    this.releases = new Map(os.releases.map((each) => [each.task.name, each]));
    this.channels = new Map(os.model.channels.map((model) => [model.name, this.makeChannel(model)]));
    this.timers = new Map(os.model.timers.map((model) => [model.name, { model, appointment: this.makeTimer(model) }]));
  }

  /** `context` is the task, or the handler that stands for an interrupt. */
  kitFor(context: Task, name: string, job: () => number): TaskKit {
    const { os } = this;
    const { calendar, scheduler, hardware, interrupts } = os;
    const children = new Children(context);
    const call = (callName: string, run: Call["run"]): Call => ({ name: callName, run, isLast: false, isFree: false });
    const channel = <Kind extends Channel>(
      channelName: string,
      kind: new (...args: never[]) => Kind,
      what: string,
    ): Kind => {
      const found = this.channels.get(channelName);
      return found instanceof kind ? found : refuse(`the ${what} ${channelName}, which the task set does not have`);
    };
    const named = <Item>(items: Map<string, Item>, itemName: string, what: string): Item =>
      items.get(itemName) ?? refuse(`the ${what} ${itemName}, which the task set does not have`);
    const refuse = (what: string): never => refuseUse(name, what);
    const transport = (address: number, value: number | undefined): Call => ({
      ...call("bus", (task) => {
        const core = task.core!;
        if (!hardware.transport) refuse("the bus, but there is no platform");
        core.isStalled = true;
        hardware.transport!(core.index, address >>> 0, value, (word) => os.endStall(core, task, value ?? word));
      }),
      isFree: true,
    });
    const interruptsByName = new Map(interrupts.all.map((each) => [each.model.name, each]));
    return {
      name,
      get job() {
        return job();
      },
      ...directCalls(name, os.model.seed, hardware, hardware.cachePenaltyNs && context.accesses),
      now: () => ({ ...call("now", (task) => void (task.result = calendar.nowNs)), isFree: true }),
      lock: (mutex) => call("lock", (task) => channel(mutex, Mutex, "mutex").lock(task)),
      unlock: (mutex) => call("unlock", (task) => channel(mutex, Mutex, "mutex").unlock(task)),
      take: (semaphore) => call("take", (task) => channel(semaphore, Semaphore, "semaphore").take(task)),
      give: (semaphore) => call("give", () => channel(semaphore, Semaphore, "semaphore").give()),
      send: (queue, message) =>
        call("send", (task) =>
          channel(queue, MessageQueue, "queue").send(
            task,
            hardware.copyMessage ? hardware.copyMessage(message, name) : message,
          ),
        ),
      receive: (queue) => call("receive", (task) => channel(queue, MessageQueue, "queue").receive(task)),
      meet: (barrier) => call("meet", (task) => channel(barrier, Barrier, "barrier").meet(task)),
      waitForInterrupt: (interrupt) =>
        call("waitForInterrupt", (task) => interrupts.waitFor(named(interruptsByName, interrupt, "interrupt"), task)),
      sleep: (ns) =>
        call("sleep", (task) => {
          if (ns !== undefined && !(ns >= 0)) refuse(`${ns} as the time of a sleep`);
          scheduler.block(task, ns === undefined ? SLEEP : TIMED_SLEEP);
          if (ns !== undefined) calendar.setAtTick(task.alarm, calendar.nowNs + Math.round(ns));
        }),
      resume: (other) => call("resume", () => this.resume(named(this.releases, other, "task").task)),
      fork: (other) =>
        call("fork", () => {
          const releases = named(this.releases, other, "task");
          if (releases.hasOwn) refuse(`fork on ${other}, which has releases of its own (give it forked: true)`);
          releases.release(calendar.nowNs, context.isHandler ? undefined : children);
        }),
      join: () => call("join", (task) => void (children.jobs.length > 0 && scheduler.block(task, children))),
      startTimer: (timer) => call("startTimer", () => this.start(named(this.timers, timer, "timer"))),
      stopTimer: (timer) =>
        call("stopTimer", () => calendar.set(named(this.timers, timer, "timer").appointment, Infinity)),
      read: (address) => transport(address, undefined),
      write: (address, value) => transport(address, value | 0),
    };
  }

  private resume(task: Task): void {
    if (task.waitsFor !== SLEEP && task.waitsFor !== TIMED_SLEEP) return;
    this.os.calendar.set(task.alarm, Infinity);
    this.os.scheduler.wake(task);
  }

  private makeChannel(model: ChannelModel): Channel {
    const { scheduler } = this.os;
    const tasks = model.users.flatMap((name) => this.releases.get(name)?.task ?? []);
    const channel = new CHANNELS[model.kind](model, scheduler, tasks.length === model.users.length ? tasks : undefined);
    if (channel instanceof Mutex && model.protocol === "ceiling") {
      const { ceilingPriority: priority } = model;
      const jobs =
        priority === undefined
          ? tasks
          : tasks.map((task) => Object.create(task, { priority: { value: priority } }) as Task);
      channel.ceilingRank = jobs.reduce((rank, job) => Math.min(rank, scheduler.policy.rank(job)), Infinity);
    }
    return channel;
  }

  private makeTimer(model: TimerModel): Appointment {
    const { calendar, releases } = this.os;
    const released = releases.filter(({ task }) => task.model.on === model.name);
    const appointment = calendar.make(() => {
      if (model.repeats) this.start({ model, appointment });
      if (model.gives !== undefined) (this.channels.get(model.gives) as Semaphore).give();
      for (const each of released) each.release(calendar.nowNs);
    });
    if (model.startsAtOnce) this.start({ model, appointment });
    return appointment;
  }

  private start({ model, appointment }: { model: TimerModel; appointment: Appointment }): void {
    this.os.calendar.setAtTick(appointment, this.os.calendar.nowNs + model.delayNs);
  }
}
