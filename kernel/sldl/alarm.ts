export const NOT_QUEUED = -1;

/** Something that the agenda can wake at a set time. It is queued once at most, so waiting allocates nothing. */
export abstract class Alarm {
  // Only the queue writes these fields.
  timePs = Infinity;
  insertion = 0;
  /** Its bucket in the wheel, or its index in the heap. */
  position = NOT_QUEUED;
  /** Its neighbours in the ring of its bucket. Undefined outside the wheel. */
  next: Alarm | undefined = undefined;
  previous: Alarm | undefined = undefined;

  get queued(): boolean {
    return this.position !== NOT_QUEUED;
  }

  abstract ring(): void;
}

export function precedes(alarm: Alarm, other: Alarm): boolean {
  return alarm.timePs < other.timePs || (alarm.timePs === other.timePs && alarm.insertion < other.insertion);
}
