import { Heap } from "./heap.js";
import type { Task } from "./task.js";

export class Appointment {
  heapIndex = -1;
  timeNs = Infinity;

  /** `task` is the one that it makes ready. The OS cannot foresee one that is `external`. */
  constructor(
    readonly order: number,
    readonly fire: () => void,
    readonly task?: Task,
    readonly external = false,
  ) {}
}

/** The OS's time, and what is due in it. At one time, appointments fire in the order in which they were made. */
export class Calendar {
  nowNs = 0;
  private readonly heap = new Heap<Appointment>((a, b) => a.order < b.order);
  private made = 0;

  constructor(private readonly tickPeriodNs: number | undefined) {}

  get nextNs(): number {
    return this.heap.first?.timeNs ?? Infinity;
  }

  get pending(): readonly Appointment[] {
    return this.heap.items;
  }

  make(fire: () => void, task?: Task, external = false): Appointment {
    return new Appointment(this.made++, fire, task, external);
  }

  set(appointment: Appointment, timeNs: number): void {
    this.heap.remove(appointment);
    appointment.timeNs = timeNs;
    if (timeNs < Infinity) this.heap.add(appointment, timeNs);
  }

  /** An OS with a tick notices nothing between two. */
  setAtTick(appointment: Appointment, timeNs: number): void {
    const { tickPeriodNs } = this;
    this.set(appointment, tickPeriodNs === undefined ? timeNs : Math.ceil(timeNs / tickPeriodNs) * tickPeriodNs);
  }

  fireDue(): void {
    for (let first; (first = this.heap.first) !== undefined && first.timeNs <= this.nowNs; first.fire())
      this.heap.remove(first);
  }
}
