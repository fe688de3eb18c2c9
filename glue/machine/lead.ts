/**
 * A lead is what a core does ahead of the kernel, on its own memory alone. It is made in stretches, whose ends follow
 * from the simulation only. So it does not matter when a stretch is run, or on which thread.
 */

/** Where a stretch ends. The core has a turn there, but only at the last stop does it have something to do. */
export interface Stop {
  cycles: number;
  isLast: boolean;
}

/** A `plain` lead cannot see its interrupt lines. A `speculative` one is put back when they change. */
export type LeadKind = "none" | "plain" | "speculative";

export abstract class Lead<Own extends Stop = Stop> {
  kind: LeadKind = "none";
  /** Whether there are stretches to come. */
  isOpen = false;
  /** Those that the kernel has yet to pass. */
  protected readonly stops: Own[] = [];

  get nextStop(): Own {
    if (this.stops.length === 0) this.extend();
    return this.stops[0];
  }

  /** The last one known. */
  get furthestStop(): Own | undefined {
    return this.stops.at(-1);
  }

  /** Adds a stop. */
  extend(): void {
    const stop = this.makeStop();
    this.stops.push(stop);
    this.isOpen = !stop.isLast;
  }

  finish(): void {
    while (this.isOpen) this.extend();
  }

  /** Returns false if the core's turn is a real one. */
  passStop(): boolean {
    if (this.kind === "none" || this.nextStop.isLast) return false;
    this.stops.shift();
    return true;
  }

  /** Ends the one under way, and begins another. */
  restart(kind: LeadKind): void {
    this.finish();
    this.stops.length = 0;
    this.kind = kind;
    this.isOpen = kind !== "none";
  }

  protected abstract makeStop(): Own;
}
