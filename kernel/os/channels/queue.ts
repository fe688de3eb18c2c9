import type { Task } from "../task.js";
import { Channel, takeMostUrgent } from "./channel.js";

/** A handshake is a queue without room. */
export class MessageQueue extends Channel {
  private readonly capacity = this.model.kind === "handshake" ? 0 : this.model.count;
  private readonly messages: unknown[] = [];
  /** They keep their messages in `result`. `waiters` are the receivers. */
  private readonly senders: Task[] = [];

  /** A handler cannot wait, so its message is lost if there is no room, and it gets false. */
  send(task: Task, message: unknown): void {
    const receiver = takeMostUrgent(this.waiters);
    task.result = receiver !== undefined || this.messages.length < this.capacity;
    if (receiver) return this.scheduler.wake(receiver, message);
    if (task.result) return void this.messages.push(message);
    if (task.isHandler) return;
    task.result = message;
    this.senders.push(task);
    this.scheduler.block(task, this);
  }

  receive(task: Task): void {
    const sender = takeMostUrgent(this.senders);
    if (sender) {
      this.messages.push(sender.result);
      this.scheduler.wake(sender, true);
    }
    if (this.messages.length > 0) task.result = this.messages.shift();
    else this.wait(task);
  }
}
