import { type Alarm, precedes } from "./alarm.js";

/** A binary heap: it takes any alarm, in logarithmic time. */
export class AlarmHeap {
  readonly alarms: Alarm[] = [];

  get first(): Alarm | undefined {
    return this.alarms.length > 0 ? this.alarms[0] : undefined;
  }

  insert(alarm: Alarm): void {
    this.rise(this.alarms.length, alarm);
  }

  remove(alarm: Alarm): void {
    const { alarms } = this;
    const last = alarms.pop()!;
    if (last === alarm) return;
    // The last alarm nearly always belongs at the bottom, so the hole sinks all the way without comparing with it.
    let hole = alarm.position;
    for (let child = 2 * hole + 1; child < alarms.length; child = 2 * hole + 1) {
      if (child + 1 < alarms.length && precedes(alarms[child + 1], alarms[child])) child++;
      this.put(hole, alarms[child]);
      hole = child;
    }
    this.rise(hole, last);
  }

  private rise(hole: number, alarm: Alarm): void {
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (!precedes(alarm, this.alarms[parent])) break;
      this.put(hole, this.alarms[parent]);
      hole = parent;
    }
    this.put(hole, alarm);
  }

  private put(index: number, alarm: Alarm): void {
    this.alarms[index] = alarm;
    alarm.position = index;
  }
}
