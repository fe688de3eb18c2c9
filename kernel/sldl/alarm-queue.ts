import { AlarmHeap } from "./alarm-heap.js";
import { AlarmWheel, BUCKETS } from "./alarm-wheel.js";
import { type Alarm, NOT_QUEUED, precedes } from "./alarm.js";

const MISSES_PER_TUNING = 512;

/**
 * Alarms by time and then by order of insertion. The wheel takes most, and the heap those that the wheel declines:
 * with a hundred alarms, a heap alone is half as fast. Where an alarm is kept never changes the order.
 */
export class AlarmQueue {
  private readonly wheel = new AlarmWheel();
  private readonly heap = new AlarmHeap();
  private first: Alarm | undefined = undefined;
  private insertions = 0;
  private misses = 0;
  private insertionsAtTuning = 0;
  private tuningPs = 0;

  /** Infinity when the queue is empty. */
  get firstPs(): number {
    return this.first === undefined ? Infinity : this.first.timePs;
  }

  insert(alarm: Alarm, nowPs: number, timePs: number): void {
    alarm.timePs = timePs;
    alarm.insertion = this.insertions++;
    if (this.first === undefined || timePs < this.first.timePs) this.first = alarm;
    if (this.wheel.tryInsert(alarm, nowPs)) return;
    this.heap.insert(alarm);
    if (++this.misses === MISSES_PER_TUNING) this.tuneWheel(nowPs);
  }

  takeFirst(): Alarm {
    const first = this.first!;
    this.remove(first);
    return first;
  }

  remove(alarm: Alarm): void {
    if (alarm.next === undefined) this.heap.remove(alarm);
    else this.wheel.remove(alarm);
    alarm.position = NOT_QUEUED;
    if (alarm !== this.first) return;
    const near = this.wheel.firstFrom(alarm.timePs);
    const far = this.heap.first;
    this.first = near === undefined || (far !== undefined && precedes(far, near)) ? far : near;
  }

  subtractFromAll(ps: number): void {
    this.emptyWheel();
    for (const alarm of this.heap.alarms) alarm.timePs -= ps;
    this.tuningPs -= ps;
  }

  /** Sizes the buckets by the recent time between alarms, so that a turn covers several times their mean delay. */
  private tuneWheel(nowPs: number): void {
    const insertions = this.insertions - this.insertionsAtTuning;
    if (insertions < 8 * MISSES_PER_TUNING) {
      this.emptyWheel();
      const gapPs = (nowPs - this.tuningPs) / insertions;
      const bucketPs = gapPs * Math.max(1, (4 * this.heap.alarms.length) / BUCKETS);
      this.wheel.bucketsPerPs = 1 / Number(1n << BigInt(Math.ceil(Math.log2(Math.max(1, bucketPs)))));
    }
    this.misses = 0;
    this.insertionsAtTuning = this.insertions;
    this.tuningPs = nowPs;
  }

  private emptyWheel(): void {
    for (let alarm; (alarm = this.wheel.firstFrom(0));) {
      this.wheel.remove(alarm);
      this.heap.insert(alarm);
    }
  }
}
