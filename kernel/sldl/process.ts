import { type Agenda, badDelay, isDelay } from "./agenda.js";
import { Alarm } from "./alarm.js";
import { ScheduledEvent } from "./event.js";
import type { Behavior, EventsWait, Wait } from "./waits.js";

export interface Process {
  readonly name: string;
  /** It has returned or thrown. */
  readonly finished: boolean;
  /** Waits until it has finished. */
  join(): Behavior;
}

/** The processes that will run in this delta cycle, first in, first out. */
export class ReadyQueue {
  private readonly processes: ScheduledProcess[] = [];
  private head = 0;
  private tail = 0;

  get empty(): boolean {
    return this.tail === 0;
  }

  add(process: ScheduledProcess): void {
    this.processes[this.tail++] = process;
  }

  take(): ScheduledProcess {
    const process = this.processes[this.head++];
    if (this.head === this.tail) this.head = this.tail = 0;
    return process;
  }
}

export class ScheduledProcess extends Alarm implements Process {
  finished = false;
  /** What the pending `yield` will give. */
  private answer = 0;
  private awaited: ScheduledEvent | EventsWait | undefined = undefined;
  private end: ScheduledEvent | undefined = undefined;

  constructor(
    private readonly agenda: Agenda,
    private readonly ready: ReadyQueue,
    readonly name: string,
    private readonly body: Behavior,
    readonly daemon: boolean,
  ) {
    super();
  }

  /** Only an event can wake it. */
  get blocked(): boolean {
    return this.awaited !== undefined && !this.queued;
  }

  get awaitedNames(): string[] {
    const { awaited } = this;
    return awaited instanceof ScheduledEvent ? [awaited.name] : (awaited?.events ?? []).map((event) => event.name);
  }

  *join(): Behavior {
    if (!this.finished) yield (this.end ??= new ScheduledEvent(this.agenda, `the end of ${this.name}`));
  }

  /** Runs the body up to its next `yield`. */
  resume(): IteratorResult<Wait, void> {
    const { answer } = this;
    this.answer = 0;
    return this.body.next(answer);
  }

  suspend(wait: Wait): void {
    if (typeof wait === "number") {
      this.setTimeout(wait);
    } else if (wait instanceof ScheduledEvent) {
      this.awaited = wait;
      wait.add(this);
    } else if (wait instanceof Object && "events" in wait) {
      if (wait.timeoutPs !== undefined) this.setTimeout(wait.timeoutPs);
      this.awaited = wait;
      for (const event of wait.events) (event as ScheduledEvent).add(this);
    } else {
      throw new TypeError(`process ${this.name} yielded ${String(wait)}, which is no wait; is a yield* missing?`);
    }
  }

  finish(): void {
    this.finished = true;
    this.end?.notify();
  }

  ring(): void {
    if (this.awaited !== undefined) this.stopWaiting(undefined);
    this.ready.add(this);
  }

  wakeBy(event: ScheduledEvent): void {
    if (this.awaited === event) {
      this.awaited = undefined;
    } else {
      this.answer = this.queued ? this.agenda.psUntil(this) : (this.awaited as EventsWait).events.indexOf(event);
      this.agenda.cancel(this);
      this.stopWaiting(event);
    }
    this.ready.add(this);
  }

  private setTimeout(delayPs: number): void {
    if (!isDelay(delayPs)) throw badDelay(`process ${this.name}`, delayPs);
    this.agenda.set(this, delayPs);
  }

  /** The event that occurred clears its own list. */
  private stopWaiting(occurred: ScheduledEvent | undefined): void {
    for (const event of (this.awaited as EventsWait).events) {
      if (event !== occurred) (event as ScheduledEvent).remove(this);
    }
    this.awaited = undefined;
  }
}
