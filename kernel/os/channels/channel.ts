import type { ChannelModel } from "../model.js";
import type { Scheduler } from "../scheduler.js";
import type { Obstacle, Task } from "../task.js";

/** The most urgent waiter is served first, and of equals the one that came first. */
export function takeMostUrgent(waiters: Task[]): Task | undefined {
  if (waiters.length <= 1) return waiters.pop();
  const isBefore = (a: Task, b: Task): boolean => a.rank < b.rank || (a.rank === b.rank && a.tieBreak < b.tieBreak);
  return waiters.splice(
    waiters.reduce((best, task, index) => (isBefore(task, waiters[best]) ? index : best), 0),
    1,
  )[0];
}

export abstract class Channel implements Obstacle {
  readonly description: string;
  protected readonly waiters: Task[] = [];

  /** `users` is undefined if an interrupt or a timer is one. */
  constructor(
    readonly model: ChannelModel,
    protected readonly scheduler: Scheduler,
    protected readonly users: readonly Task[] | undefined,
  ) {
    this.description = `the ${model.kind} ${model.name}`;
  }

  /** A task's later jobs come after this one, so it cannot help itself. */
  helpers(waiter: Task): readonly Task[] | undefined {
    return this.users?.filter((task) => task !== waiter);
  }

  protected wait(task: Task): void {
    this.waiters.push(task);
    this.scheduler.block(task, this);
  }
}
