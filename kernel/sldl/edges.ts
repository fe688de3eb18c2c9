import { MAX_DELAY_PS } from "./agenda.js";
import { Clock } from "./clock.js";
import type { Kernel } from "./scheduler.js";

/** The numbered edges of a clock, seen from the kernel's present. It holds no state, so processes can share it. */
export class Edges {
  private readonly clock: Clock;
  /** Up to this time, doubles are exact. After it, bigints take over. */
  private readonly exactUntilPs: number;
  private readonly exactUntilEdge: number;
  private readonly ticksPerCycle: number;
  private readonly ticksPerPs: number;

  constructor(
    private readonly kernel: Kernel,
    readonly hz: number,
  ) {
    this.clock = new Clock(hz);
    ({ ticksPerCycle: this.ticksPerCycle, ticksPerPs: this.ticksPerPs } = this.clock);
    this.exactUntilPs = Math.floor(MAX_DELAY_PS / 4 / this.ticksPerPs);
    this.exactUntilEdge = Math.floor(MAX_DELAY_PS / 4 / this.ticksPerCycle);
  }

  /** The last edge at or before the present. */
  get now(): number {
    return this.firstFrom(1) - 1;
  }

  /** The first edge at or after `delayPs` from now. The delay may be Infinity. */
  firstFrom(delayPs: number): number {
    const timePs = this.kernel.roundedNowPs + delayPs;
    if (timePs <= this.exactUntilPs) return Math.ceil((timePs * this.ticksPerPs) / this.ticksPerCycle);
    if (delayPs === Infinity) return Infinity;
    return Number(this.clock.cycleAt(this.kernel.nowPs + BigInt(delayPs) - 1n)) + 1;
  }

  /** Negative for an edge in the past. It is capped at the longest delay that a process can yield. */
  psUntil(edge: number): number {
    const nowPs = this.kernel.roundedNowPs;
    if (edge <= this.exactUntilEdge && nowPs <= MAX_DELAY_PS) {
      return (
        (this.ticksPerPs === 1
          ? edge * this.ticksPerCycle
          : Math.floor((edge * this.ticksPerCycle) / this.ticksPerPs)) - nowPs
      );
    }
    return Math.min(MAX_DELAY_PS, Number(this.clock.psAt(BigInt(edge)) - this.kernel.nowPs));
  }
}
