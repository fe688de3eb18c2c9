/** Automatic timing granularity adjustment, after section 4.3.2 of Razaghi's dissertation. */
import { Channel } from "../channels/channel.js";
import { Mutex } from "../channels/mutex.js";
import type { Core } from "../core.js";
import type { Os } from "../os.js";
import { TIMED_SLEEP } from "../services.js";
import { State, type Task } from "../task.js";
import { couldPreempt, isUnpredictable, predictPreemptionNs } from "./prediction.js";
import type { TimeAdvance } from "./time-advance.js";

export class Atga implements TimeAdvance {
  /** For each task that an interrupt releases: the tasks that share a channel with it. */
  private readonly served = new Map<Task, Task[]>();

  /** Without a granularity, a step in fallback is ended by events. */
  constructor(
    private readonly os: Os,
    private readonly accumulates: boolean,
    private readonly granularityNs: number | undefined,
  ) {
    for (const interrupt of os.interrupts.all) {
      for (const { task } of interrupt.released) {
        const partners = new Set(os.model.channels.flatMap(({ users }) => (users.includes(task.name) ? users : [])));
        this.served.set(
          task,
          os.tasks.filter((each) => each !== task && partners.has(each.name)),
        );
      }
    }
  }

  stepNs(core: Core): number {
    const dependentNs = this.untilOthersNeedInterruptNs(core);
    core.isInFallback = dependentNs === 0 || this.mustFallBack(core);
    core.isInterruptible = core.isInFallback && this.granularityNs === undefined;
    const limitNs = core.isInFallback ? (this.granularityNs ?? Infinity) : dependentNs;
    return Math.min(limitNs, predictPreemptionNs(core, this.os));
  }

  accumulationNs(core: Core): number {
    return this.accumulates ? predictPreemptionNs(core, this.os) : 0;
  }

  private mattersItself(interruptTask: Task): boolean {
    return interruptTask.relativeDeadlineNs < Infinity || this.served.get(interruptTask)!.length === 0;
  }

  /** Only a more urgent task matters, and of its chain of waits only the end. */
  private mustFallBack(core: Core): boolean {
    const isAlone = this.os.cores.length === 1;
    for (const task of core.queue.tasks) {
      // A mutex lets another core change the ranks here.
      const mutexes = task.waitsFor instanceof Mutex ? [task.waitsFor] : task.held;
      if (!isAlone && mutexes.some(({ model }) => model.protocol !== "none")) return true;
      if (!isUnpredictable(task) || !couldPreempt(task, core, this.os)) continue;
      if (task.state === State.idle) {
        // An interrupt task that only serves others is taken to be short, and is put off unless one of them is urgent.
        if (this.served.has(task) ? this.mattersItself(task) : !isAlone) return true;
        continue;
      }
      const helpers = task.waitsFor!.helpers(task);
      if (!helpers && !(isAlone && task.waitsFor === TIMED_SLEEP && this.os.interrupts.all.length === 0)) return true;
      const isOutOfSight = (helper: Task): boolean =>
        helper.queue !== core.queue ||
        core.queue.cores.length > 1 ||
        (this.served.has(helper) && couldPreempt(helper, core, this.os));
      if (helpers?.some(isOutOfSight)) return true;
    }
    return false;
  }

  /** For this core's interrupts whose tasks are on other cores. 0 means that there is no telling. */
  private untilOthersNeedInterruptNs(core: Core): number {
    let ns = Infinity;
    for (const interrupt of this.os.interrupts.all) {
      if (interrupt.model.core !== core.index) continue;
      const released = interrupt.released.flatMap(({ task }) =>
        this.mattersItself(task) ? [task, ...this.served.get(task)!] : this.served.get(task)!,
      );
      const woken = this.os.tasks.filter(
        ({ waitsFor }) => waitsFor instanceof Channel && waitsFor.model.users.includes(interrupt.model.name),
      );
      for (const task of [...interrupt.waiters, ...released, ...woken]) {
        if (task.queue !== core.queue || core.queue.cores.length > 1) ns = Math.min(ns, this.untilNeededNs(task, core));
      }
    }
    return ns;
  }

  private untilNeededNs(task: Task, core: Core): number {
    const { nowNs } = this.os.calendar;
    if (task.state === State.idle && task.model.arrivals) return Math.max(0, task.alarm.timeNs - nowNs);
    const others = task.queue.cores.filter((other) => other !== core);
    const times = others.map((other) =>
      other.task && !couldPreempt(task, other, this.os) ? other.task.remainingNs : 0,
    );
    return Math.min(...times);
  }
}
