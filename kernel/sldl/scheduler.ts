import { Agenda, isDelay } from "./agenda.js";
import { ScheduledEvent, type SldlEvent } from "./event.js";
import { type Process, ReadyQueue, ScheduledProcess } from "./process.js";
import type { Behavior } from "./waits.js";

/** `finished` and `deadlock` both mean that nothing is scheduled; in a deadlock, a process that is no daemon waits. */
export type StopReason = "finished" | "deadlock" | "paused" | "time-limit";

export interface BlockedProcess {
  process: string;
  /** The names of events, any of which would wake it. */
  waitsFor: string[];
}

/** A channel whose writes take effect at the end of the delta cycle. */
export interface Updatable {
  update(): void;
}

export class Kernel {
  private readonly agenda = new Agenda();
  private readonly ready = new ReadyQueue();
  private readonly updates: Updatable[] = [];
  private readonly live = new Set<ScheduledProcess>();
  private pauseRequested = false;
  private running = false;
  private keepsPlace = false;
  /** The process that has paused in place. */
  private held: ScheduledProcess | undefined = undefined;

  get nowPs(): bigint {
    return this.agenda.nowPs;
  }

  /** It allocates nothing, but is exact only for the first 2.5 hours. */
  get roundedNowPs(): number {
    return this.agenda.roundedNowPs;
  }

  /**
   * How long the caller has the simulation to itself: the time until another process runs, an event occurs or
   * the run reaches its limit. It is 0 if something is still to happen at this time, and Infinity if nothing ever is.
   */
  get psUntilNextActivity(): number {
    return this.deltaCycleIsOver ? this.agenda.psUntilAlarmOrLimit : 0;
  }

  event(name: string): SldlEvent {
    return new ScheduledEvent(this.agenda, name);
  }

  /** The process starts in the present delta cycle. A daemon, such as a device, may wait forever without deadlock. */
  spawn(name: string, body: Behavior, { daemon = false } = {}): Process {
    const process = new ScheduledProcess(this.agenda, this.ready, name, body, daemon);
    this.live.add(process);
    this.ready.add(process);
    return process;
  }

  /** Waits without a `yield`, if nothing else is due by the end of the delay. Returns whether it did. */
  pass(delayPs: number): boolean {
    return this.deltaCycleIsOver && this.agenda.skip(delayPs);
  }

  requestUpdate(channel: Updatable): void {
    this.updates.push(channel);
  }

  /** Makes `run` return as soon as no process is running. The next `run` goes on as if nothing had happened. */
  pause(): void {
    this.pauseRequested = true;
  }

  /** Like `pause`, for a process that then yields 0: it goes on first, as if it had not yielded. */
  pauseInPlace(): void {
    this.pauseRequested = this.keepsPlace = true;
  }

  /** Runs everything up to and including `untilPs`. An exception ends its process and is thrown from here. */
  run(untilPs?: bigint): StopReason {
    if (this.running) throw new Error("the kernel is already running");
    if (untilPs !== undefined && untilPs < this.nowPs) throw new RangeError(`${untilPs} ps is in the past`);
    this.agenda.limitTo(untilPs);
    this.running = true;
    try {
      return this.schedule();
    } finally {
      this.running = false;
      this.agenda.limitTo(undefined);
    }
  }

  /** The processes, other than daemons, that only an event can wake. */
  blocked(): BlockedProcess[] {
    return [...this.live]
      .filter((process) => !process.daemon && process.blocked)
      .map((process) => ({ process: process.name, waitsFor: process.awaitedNames }));
  }

  /** One line that says who waits for what. */
  deadlockReport(): string {
    const waits = this.blocked().map((each) => `${each.process} waits for ${each.waitsFor.join(" or ") || "nothing"}`);
    return `deadlock at ${this.nowPs} ps: ${waits.join("; ")}`;
  }

  private get deltaCycleIsOver(): boolean {
    return this.ready.empty && this.updates.length === 0;
  }

  private schedule(): StopReason {
    const { agenda, ready, held } = this;
    this.held = undefined;
    if (held) this.evaluate(held);
    while (!this.pauseRequested) {
      if (!ready.empty) this.evaluate(ready.take());
      else if (this.updates.length > 0) this.update();
      else if (agenda.empty) return this.blocked().length > 0 ? "deadlock" : "finished";
      else if (!agenda.ringNext()) return "time-limit";
    }
    this.pauseRequested = false;
    return "paused";
  }

  private evaluate(process: ScheduledProcess): void {
    try {
      for (let step = process.resume(); !step.done; step = process.resume()) {
        const wait = step.value;
        // A process that would be the next to wake anyway does not go through the queue.
        if (isDelay(wait) && this.deltaCycleIsOver && !this.pauseRequested && this.agenda.skip(wait)) continue;
        if (this.keepsPlace) [this.held, this.keepsPlace] = [process, false];
        else process.suspend(wait);
        return;
      }
    } catch (error) {
      this.retire(process);
      throw error;
    }
    this.retire(process);
  }

  private update(): void {
    const { updates } = this;
    for (const channel of updates) channel.update();
    while (updates.length > 0) updates.pop();
  }

  private retire(process: ScheduledProcess): void {
    this.live.delete(process);
    process.finish();
  }
}
