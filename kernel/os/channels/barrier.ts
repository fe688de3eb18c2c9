import type { Task } from "../task.js";
import { Channel } from "./channel.js";

export class Barrier extends Channel {
  /** Those that are here already cannot bring the rest. */
  override helpers(): readonly Task[] | undefined {
    return this.users?.filter((task) => !this.waiters.includes(task));
  }

  meet(task: Task): void {
    if (this.waiters.length + 1 < this.model.count) return this.wait(task);
    for (const waiter of this.waiters.splice(0)) this.scheduler.wake(waiter);
  }
}
