/** The event register, and what a sleeping core waits for. A wait is over once another instruction has run. */
import type { Core } from "../core.js";

export class Sleep {
  private hasEvent = false;
  /** The core's count of instructions at a WFE that sleeps, and at one that an event has ended. */
  private waitingAt = -1;
  private wokenAt = -1;

  constructor(private readonly core: Core) {}

  get waitsForEvent(): boolean {
    return this.waitingAt === this.core.instructions;
  }

  get isWokenByEvent(): boolean {
    return this.wokenAt === this.core.instructions;
  }

  /** After a WFE. Returns whether the core has to sleep. */
  beginWaitForEvent(): boolean {
    // Events do not pass between cores, so one of several must not depend on them. WFE may always end early.
    const sleeps = !this.hasEvent && this.core.place.count === 1;
    this.hasEvent = false;
    if (sleeps) this.waitingAt = this.core.instructions;
    return sleeps;
  }

  signalEvent(): void {
    if (this.waitsForEvent) this.wokenAt = this.waitingAt;
    else this.hasEvent = true;
  }
}
