import type { Calendar } from "./calendar.js";
import type { Core } from "./core.js";
import { requireNoDeadlock } from "./deadlock.js";
import { OsFault } from "./fault.js";
import type { OsModel } from "./model.js";
import type { Policy } from "./policy.js";
import { RunQueue } from "./run-queue.js";
import { precedes, State, type Obstacle, type Task } from "./task.js";

const UNKNOWN_LOAD = 0.01;

/** The share of a core that it may need. */
export function loadOf({ budgetNs, periodNs }: Task): number {
  return budgetNs / periodNs || UNKNOWN_LOAD;
}

/** Moves tasks between their states, and decides which run where. */
export class Scheduler {
  readonly queues: RunQueue[];
  readonly policy: Policy;
  private sequence = 0;

  constructor(
    private readonly model: OsModel,
    private readonly cores: readonly Core[],
    private readonly calendar: Calendar,
  ) {
    this.policy = model.policy;
    this.queues = model.queue === "global" ? [new RunQueue(cores)] : cores.map((core) => new RunQueue([core]));
  }

  /** A task that may run on several cores goes to the least loaded, after those with fewer choices or more work. */
  admit(tasks: readonly Task[]): void {
    const loads = this.cores.map(() => 0);
    for (const task of tasks.toSorted(
      (a, b) => a.model.affinity.length - b.model.affinity.length || loadOf(b) - loadOf(a),
    )) {
      const index = task.model.affinity.reduce((best, core) => (loads[core] < loads[best] ? core : best));
      loads[index] += loadOf(task);
      task.queue = this.cores[index].queue;
      task.queue.tasks.add(task);
    }
  }

  /** For a job that has been released, or has used up a slice. Returns false if it has to be held back. */
  rankAnew(task: Task): boolean {
    const { policy } = this;
    task.ownRank = policy.rank(task);
    task.tieBreak = policy.tieBreak === undefined ? 0 : policy.tieBreak(task);
    if (typeof task.ownRank !== "number" || Number.isNaN(task.ownRank) || Number.isNaN(task.tieBreak))
      throw new OsFault(`the policy gave ${task.name} a rank that is no number`);
    task.sliceLeftNs = policy.slotNs === undefined ? (task.model.sliceNs ?? policy.sliceNs ?? Infinity) : Infinity;
    this.lendRanks(task);
    const eligibleAtNs = policy.eligibleAtNs === undefined ? 0 : Math.ceil(policy.eligibleAtNs(task));
    if (!(eligibleAtNs > this.calendar.nowNs)) return true;
    this.leaveCore(task, State.held);
    this.calendar.set(task.alarm, eligibleAtNs);
    return false;
  }

  /** Works out what its mutexes make of its rank, and passes a change on to the owner of the one that it waits for. */
  lendRanks(task: Task): void {
    let rank = task.ownRank;
    for (const mutex of task.held) rank = Math.min(rank, mutex.lentRank);
    if (rank === task.rank) return;
    task.rank = rank;
    if (task.state === State.ready) task.queue.ready.update(task, rank);
    if (task.state === State.ready || task.state === State.running) task.queue.askForDecision();
    const owner = task.waitsFor && "owner" in task.waitsFor ? (task.waitsFor.owner as Task) : undefined;
    if (owner) this.lendRanks(owner);
  }

  /** `result` is what the service that it waits in gives. */
  wake(task: Task, result?: unknown): void {
    task.result = result;
    task.waitsFor = undefined;
    task.state = State.ready;
    task.sequence = this.sequence++;
    task.queue.ready.add(task, task.rank);
    task.queue.askForDecision();
  }

  block(task: Task, obstacle: Obstacle): void {
    if (task.isHandler)
      throw new OsFault(`the handler of ${task.core!.handlerName} cannot wait for ${obstacle.description}`);
    this.leaveCore(task, State.waiting);
    task.waitsFor = obstacle;
    requireNoDeadlock(task);
  }

  leaveCore(task: Task, state: State): void {
    if (task.state === State.running) {
      task.core!.task = undefined;
      task.core!.needsDecision = true;
    }
    task.state = state;
  }

  /** Returns whether it has done anything. */
  decide(): boolean {
    let decided = false;
    for (const queue of this.queues) decided = this.decideFor(queue) || decided;
    if (!this.model.balances) return decided;
    for (const core of this.cores)
      if (core.task === undefined && this.mayDecide(core)) decided = this.steal(core) || decided;
    return decided;
  }

  /** Does what is due as the core comes to a point where the OS can act. */
  endSlice(core: Core): void {
    const { task } = core;
    const { slotNs } = this.policy;
    const { nowNs } = this.calendar;
    if (slotNs === undefined) {
      if (task === undefined || task.sliceLeftNs > 0) return;
    } else {
      if (Math.floor(nowNs / slotNs) === core.slot) return;
      core.slot = Math.floor(nowNs / slotNs);
      core.slotBegunNs = nowNs;
      core.needsDecision ||= core.queue.ready.first !== undefined;
      if (task === undefined) return;
    }
    task.slices++;
    task.sequence = this.sequence++;
    core.needsDecision = true;
    if (!this.rankAnew(task)) task.preemptions++;
  }

  private mayDecide(core: Core): boolean {
    const { nowNs } = this.calendar;
    return core.isOpenAt(nowNs) && (this.policy.slotNs === undefined || core.slotBegunNs === nowNs);
  }

  private decideFor(queue: RunQueue): boolean {
    const { cores } = queue;
    const preempts = this.policy.preempts !== false;
    if (cores.length === 1) {
      const core = cores[0];
      if (!core.needsDecision || !this.mayDecide(core)) return false;
      core.addOverhead("scheduler", this.model.overheads.schedulerNs);
      queue.decide(cores, preempts, this.dispatch);
      core.needsDecision = false;
      return true;
    }
    const open = cores.filter((core) => this.mayDecide(core));
    if (!open.some((core) => core.needsDecision)) return false;
    queue.decide(open, preempts, this.dispatch);
    for (const core of open) core.needsDecision = false;
    return true;
  }

  private readonly dispatch = (task: Task, core: Core): void => {
    const { overheads } = this.model;
    const displaced = core.task;
    if (displaced !== undefined) {
      displaced.state = State.ready;
      displaced.preemptions++;
      displaced.queue.ready.add(displaced, displaced.rank);
      displaced.queue.askForDecision();
    }
    if (core.queue.cores.length > 1) core.addOverhead("scheduler", overheads.schedulerNs);
    if (task !== core.previous) core.addOverhead("context switch", overheads.contextSwitchNs);
    if (task.core !== undefined && task.core !== core) task.migrations++;
    task.state = State.running;
    task.core = core;
    core.task = core.previous = task;
    core.dueNs = this.calendar.nowNs;
  };

  /** It takes the most urgent task that waits behind another. */
  private steal(core: Core): boolean {
    let best: Task | undefined;
    for (const { ready, cores } of this.queues) {
      if (cores[0].task === undefined) continue;
      for (const task of ready.items)
        if (task.mayRunOn(core) && (best === undefined || precedes(task, best))) best = task;
    }
    if (best === undefined) return false;
    best.queue.ready.remove(best);
    best.queue.tasks.delete(best);
    (best.queue = core.queue).tasks.add(best);
    this.dispatch(best, core);
    return true;
  }
}
