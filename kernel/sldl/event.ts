import { type Agenda, badDelay, isDelay } from "./agenda.js";
import { Alarm } from "./alarm.js";

/** An event has no memory: it wakes those who wait for it when it occurs. */
export interface SldlEvent {
  readonly name: string;
  /** Makes it occur after the delay; by default in the next delta cycle. Of two notifications the earlier stays. */
  notify(delayPs?: number): void;
  /** Withdraws the pending notification. */
  cancel(): void;
}

interface Waiter {
  wakeBy(event: ScheduledEvent): void;
}

export class ScheduledEvent extends Alarm implements SldlEvent {
  private readonly waiters: Waiter[] = [];

  constructor(
    private readonly agenda: Agenda,
    readonly name: string,
  ) {
    super();
  }

  notify(delayPs = 0): void {
    if (!isDelay(delayPs)) throw badDelay(`event ${this.name}`, delayPs);
    if (this.agenda.psUntil(this) <= delayPs) return;
    this.cancel();
    this.agenda.set(this, delayPs);
  }

  cancel(): void {
    this.agenda.cancel(this);
  }

  ring(): void {
    const { waiters } = this;
    for (const waiter of waiters) waiter.wakeBy(this);
    // Popping keeps the array's storage, which setting its length to 0 gives up.
    while (waiters.length > 0) waiters.pop();
  }

  add(waiter: Waiter): void {
    // A wait that lists this event twice adds its process twice in a row.
    if (this.waiters.at(-1) !== waiter) this.waiters.push(waiter);
  }

  remove(waiter: Waiter): void {
    const { waiters } = this;
    const index = waiters.indexOf(waiter);
    if (index < 0) return;
    for (let next = index + 1; next < waiters.length; next++) waiters[next - 1] = waiters[next];
    waiters.pop();
  }
}
