import type { Task } from "../task.js";
import { Channel, takeMostUrgent } from "./channel.js";

export class Semaphore extends Channel {
  private count = this.model.count;

  take(task: Task): void {
    if (this.count > 0) this.count--;
    else this.wait(task);
  }

  give(): void {
    const waiter = takeMostUrgent(this.waiters);
    if (waiter) this.scheduler.wake(waiter);
    else this.count++;
  }
}
