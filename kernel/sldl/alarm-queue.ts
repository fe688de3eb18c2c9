const NOT_QUEUED = -1;

/** Something that the agenda can wake at a set time. It is queued once at most, so waiting allocates nothing. */
export abstract class Alarm {
  /** The position in the queue. Only the queue writes it. */
  slot = NOT_QUEUED;

  get queued(): boolean {
    return this.slot !== NOT_QUEUED;
  }

  abstract ring(): void;
}

/** A binary heap of alarms, by time and then by order of insertion. */
export class AlarmQueue {
  private readonly alarms: Alarm[] = [];
  /** Time and insertion number of each slot, side by side: doubles in object fields would be boxed. */
  private keys = new Float64Array(64).fill(Infinity);
  private size = 0;
  private insertions = 0;

  /** Infinity when the queue is empty. */
  get firstPs(): number {
    return this.keys[0];
  }

  timePs(alarm: Alarm): number {
    return this.keys[2 * alarm.slot];
  }

  insert(alarm: Alarm, timePs: number): void {
    if (2 * this.size === this.keys.length) {
      const keys = new Float64Array(2 * this.keys.length);
      keys.set(this.keys);
      this.keys = keys;
    }
    this.rise(this.size++, alarm, timePs, this.insertions++);
  }

  takeFirst(): Alarm {
    const first = this.alarms[0];
    this.remove(first);
    return first;
  }

  remove(alarm: Alarm): void {
    const { alarms, keys } = this;
    let hole = alarm.slot;
    alarm.slot = NOT_QUEUED;
    const last = --this.size;
    if (hole === last) {
      keys[2 * last] = Infinity;
      return;
    }
    // The last alarm nearly always belongs at the bottom, so the hole sinks all the way without comparing with it.
    for (let child = 2 * hole + 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && this.precedes(keys[2 * child + 2], keys[2 * child + 3], child)) child++;
      this.put(hole, alarms[child], keys[2 * child], keys[2 * child + 1]);
      hole = child;
    }
    this.rise(hole, alarms[last], keys[2 * last], keys[2 * last + 1]);
  }

  subtractFromAll(ps: number): void {
    for (let slot = 0; slot < this.size; slot++) this.keys[2 * slot] -= ps;
  }

  private rise(hole: number, alarm: Alarm, timePs: number, insertion: number): void {
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (!this.precedes(timePs, insertion, parent)) break;
      this.put(hole, this.alarms[parent], this.keys[2 * parent], this.keys[2 * parent + 1]);
      hole = parent;
    }
    this.put(hole, alarm, timePs, insertion);
  }

  private precedes(timePs: number, insertion: number, slot: number): boolean {
    const otherPs = this.keys[2 * slot];
    return timePs < otherPs || (timePs === otherPs && insertion < this.keys[2 * slot + 1]);
  }

  private put(slot: number, alarm: Alarm, timePs: number, insertion: number): void {
    this.alarms[slot] = alarm;
    this.keys[2 * slot] = timePs;
    this.keys[2 * slot + 1] = insertion;
    alarm.slot = slot;
  }
}
