import { OsFault } from "../fault.js";
import type { Task } from "../task.js";
import { Channel, takeMostUrgent } from "./channel.js";

/** Its ceiling is the immediate kind: the owner has it from the moment that it locks. */
export class Mutex extends Channel {
  owner: Task | undefined = undefined;
  ceilingRank = Infinity;

  /** The owner runs with at least this. */
  get lentRank(): number {
    if (this.model.protocol === "none") return Infinity;
    return this.waiters.reduce((rank, waiter) => Math.min(rank, waiter.rank), this.ceilingRank);
  }

  override helpers(): readonly Task[] {
    return [this.owner!];
  }

  lock(task: Task): void {
    if (task.isHandler) throw new OsFault(`the handler of ${task.core!.handlerName} cannot lock ${this.description}`);
    if (this.owner) this.wait(task);
    else (this.owner = task).held.push(this);
    this.scheduler.lendRanks(this.owner);
  }

  unlock(task: Task): void {
    if (task !== this.owner) throw new OsFault(`${task.name} unlocks ${this.description}, which it does not hold`);
    task.held.splice(task.held.indexOf(this), 1);
    this.scheduler.lendRanks(task);
    const next = (this.owner = takeMostUrgent(this.waiters));
    if (!next) return;
    next.held.push(this);
    this.scheduler.wake(next);
    this.scheduler.lendRanks(next);
  }
}
