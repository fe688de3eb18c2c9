import { AlarmQueue } from "./alarm-queue.js";
import type { Alarm } from "./alarm.js";

/** The longest single delay: 2.5 hours. */
export const MAX_DELAY_PS = Number.MAX_SAFE_INTEGER;

export function isDelay(ps: unknown): ps is number {
  return Number.isSafeInteger(ps) && (ps as number) >= 0;
}

export function badDelay(who: string, ps: unknown): RangeError {
  return new RangeError(`${who}: a delay is a whole number of picoseconds from 0 to 2^53 - 1, not ${String(ps)}`);
}

/**
 * Simulated time and the alarms that are set in it. An alarm for the present time rings in the next delta cycle.
 * Times are doubles that count from an epoch, which moves up to the present before a sum could round.
 */
export class Agenda {
  private readonly queue = new AlarmQueue();
  private epochPs = 0n;
  private roundedEpochPs = 0;
  private sinceEpochPs = 0;
  private limitPs: bigint | undefined;
  private limitSinceEpochPs = Infinity;

  get nowPs(): bigint {
    return this.epochPs + BigInt(this.sinceEpochPs);
  }

  /** Exact up to `MAX_DELAY_PS`. */
  get roundedNowPs(): number {
    return this.roundedEpochPs + this.sinceEpochPs;
  }

  get empty(): boolean {
    return this.queue.firstPs === Infinity;
  }

  get psUntilAlarmOrLimit(): number {
    return Math.min(this.queue.firstPs, this.limitSinceEpochPs) - this.sinceEpochPs;
  }

  psUntil(alarm: Alarm): number {
    return alarm.queued ? alarm.timePs - this.sinceEpochPs : Infinity;
  }

  set(alarm: Alarm, delayPs: number): void {
    if (this.sinceEpochPs + delayPs > MAX_DELAY_PS) this.moveEpoch();
    this.queue.insert(alarm, this.sinceEpochPs, this.sinceEpochPs + delayPs);
  }

  cancel(alarm: Alarm): void {
    if (alarm.queued) this.queue.remove(alarm);
  }

  limitTo(limitPs: bigint | undefined): void {
    this.limitPs = limitPs;
    const reachable = limitPs !== undefined && limitPs - this.epochPs <= MAX_DELAY_PS;
    this.limitSinceEpochPs = reachable ? Number(limitPs - this.epochPs) : Infinity;
  }

  /** Lets the delay pass if no alarm and no limit lies within it, and says whether it did. */
  skip(delayPs: number): boolean {
    const endPs = this.sinceEpochPs + delayPs;
    if (endPs >= this.queue.firstPs || endPs > this.limitSinceEpochPs || endPs > MAX_DELAY_PS) return false;
    this.sinceEpochPs = endPs;
    return true;
  }

  /** Moves to the earliest alarms and rings them all. If the limit comes first, moves there and returns false. */
  ringNext(): boolean {
    const { queue } = this;
    const timePs = queue.firstPs;
    if (timePs > this.limitSinceEpochPs) {
      this.sinceEpochPs = this.limitSinceEpochPs;
      return false;
    }
    this.sinceEpochPs = timePs;
    do queue.takeFirst().ring();
    while (queue.firstPs === timePs);
    return true;
  }

  private moveEpoch(): void {
    this.epochPs = this.nowPs;
    this.roundedEpochPs = Number(this.epochPs);
    this.queue.subtractFromAll(this.sinceEpochPs);
    this.sinceEpochPs = 0;
    this.limitTo(this.limitPs);
  }
}
