import { MAX_DELAY_PS } from "./agenda.js";
import type { SldlEvent } from "./event.js";

export interface EventsWait {
  readonly events: readonly SldlEvent[];
  readonly timeoutPs: number | undefined;
}

/** What a process yields: a delay in picoseconds (0 is one delta cycle), an event, `anyOf` or `interruptible`. */
export type Wait = number | SldlEvent | EventsWait;

/** The body of a process, or a part of one that is called with `yield*`. */
export type Behavior<Result = void> = Generator<Wait, Result, number>;

/** Waits for the first of the events. The `yield` gives its index. */
export function anyOf(events: readonly SldlEvent[]): EventsWait {
  return { events, timeoutPs: undefined };
}

/** Waits for the delay, unless one of the events comes first. The `yield` gives the picoseconds that were left. */
export function interruptible(delayPs: number, events: readonly SldlEvent[]): EventsWait {
  return { events, timeoutPs: delayPs };
}

/** Waits for a delay of any length. */
export function* longDelay(delayPs: bigint): Behavior {
  for (; delayPs > MAX_DELAY_PS; delayPs -= BigInt(MAX_DELAY_PS)) yield MAX_DELAY_PS;
  yield Number(delayPs);
}
