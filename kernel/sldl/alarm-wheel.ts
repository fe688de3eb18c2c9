import type { Alarm } from "./alarm.js";

export const BUCKETS = 1024;
const MAX_OVERTAKEN = 8;

const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);

/** A timing wheel: it takes alarms of the near future in constant time, each into a sorted ring for its span of time. */
export class AlarmWheel {
  /** A power of two, so that products are exact. It may change only while the wheel is empty. */
  bucketsPerPs = 1 / 1024;
  private readonly heads = new Array<Alarm | undefined>(BUCKETS).fill(undefined);
  /** A bit for each bucket that has alarms, and a bit for each of those words that is not 0. */
  private readonly occupied = new Int32Array(BUCKETS / 32);
  private occupiedWords = 0;

  /** Declines an alarm that is a whole turn away, or that would have to overtake many in its bucket. */
  tryInsert(alarm: Alarm, nowPs: number): boolean {
    const { timePs } = alarm;
    if ((timePs - nowPs) * this.bucketsPerPs >= BUCKETS - 1) return false;
    const bucket = this.bucketOf(timePs);
    const head = this.heads[bucket];
    if (head === undefined) {
      this.heads[bucket] = alarm.next = alarm.previous = alarm;
      this.occupied[bucket >> 5] |= 1 << bucket;
      this.occupiedWords |= 1 << (bucket >> 5);
    } else {
      let previous = head.previous!;
      if (timePs < head.timePs) {
        this.heads[bucket] = alarm;
      } else {
        for (let overtaken = 0; timePs < previous.timePs; previous = previous.previous!) {
          if (++overtaken > MAX_OVERTAKEN) return false;
        }
      }
      const next = previous.next!;
      alarm.previous = previous;
      alarm.next = next;
      previous.next = next.previous = alarm;
    }
    alarm.position = bucket;
    return true;
  }

  remove(alarm: Alarm): void {
    const { position: bucket, next, previous } = alarm;
    alarm.next = alarm.previous = undefined;
    if (next === alarm) {
      this.heads[bucket] = undefined;
      if ((this.occupied[bucket >> 5] &= ~(1 << bucket)) === 0) this.occupiedWords &= ~(1 << (bucket >> 5));
    } else {
      previous!.next = next;
      next!.previous = previous;
      if (this.heads[bucket] === alarm) this.heads[bucket] = next;
    }
  }

  /** The earliest alarm, given a time from the present up to that alarm's. */
  firstFrom(timePs: number): Alarm | undefined {
    const { occupied, occupiedWords } = this;
    if (occupiedWords === 0) return undefined;
    const bucket = this.bucketOf(timePs);
    let word = bucket >> 5;
    let bits = occupied[word] & (-1 << bucket);
    if (bits === 0) {
      word = lowestBit(occupiedWords & (-2 << word) || occupiedWords);
      bits = occupied[word];
    }
    return this.heads[32 * word + lowestBit(bits)];
  }

  private bucketOf(timePs: number): number {
    return (timePs * this.bucketsPerPs) & (BUCKETS - 1);
  }
}
