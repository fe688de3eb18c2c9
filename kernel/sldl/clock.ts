import { MAX_DELAY_PS } from "./agenda.js";
import type { Behavior } from "./waits.js";

const PS_PER_SECOND = 1e12;

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/**
 * After how many of its own cycles a clock's edges lie among another's as they did before. Infinity if two edges can be
 * less than a picosecond apart, as rounding then decides their order.
 */
export function cyclesPerPhase(hz: number, otherHz: number): number {
  const cycles = hz / greatestCommonDivisor(hz, otherHz);
  return cycles * otherHz <= PS_PER_SECOND ? cycles : Infinity;
}

/**
 * Converts between cycles and time. Cycle n starts at floor(n / hz) in picoseconds, however it is reached.
 * A clock remembers the fraction of a picosecond that `advance` has left over, so each process needs its own.
 */
export class Clock {
  /** The most cycles that one `advance` takes: 2.5 hours' worth. */
  readonly maxCycles: number;
  /** Fractions count in ticks, of which both a cycle and a picosecond are a whole number. */
  readonly ticksPerCycle: number;
  readonly ticksPerPs: number;
  private readonly wholePsPerCycle: number;
  private readonly spareTicksPerCycle: number;
  private spareTicks = 0;

  constructor(readonly hz: number) {
    if (!Number.isInteger(hz) || hz < 1 || hz > PS_PER_SECOND) {
      throw new RangeError(`a clock has a whole number of hertz from 1 to 10^12, not ${hz}`);
    }
    const divisor = greatestCommonDivisor(PS_PER_SECOND, hz);
    this.ticksPerCycle = PS_PER_SECOND / divisor;
    this.ticksPerPs = hz / divisor;
    this.wholePsPerCycle = Math.floor(PS_PER_SECOND / hz);
    this.spareTicksPerCycle = this.ticksPerCycle % this.ticksPerPs;
    this.maxCycles = Number((BigInt(MAX_DELAY_PS) * BigInt(hz)) / BigInt(PS_PER_SECOND));
  }

  /** Moves on by one cycle and returns its length in picoseconds: `yield clock.tick()`. */
  tick(): number {
    this.spareTicks += this.spareTicksPerCycle;
    if (this.spareTicks < this.ticksPerPs) return this.wholePsPerCycle;
    this.spareTicks -= this.ticksPerPs;
    return this.wholePsPerCycle + 1;
  }

  /** Moves on by the cycles and returns their length in picoseconds: `yield clock.advance(cycles)`. */
  advance(cycles: number): number {
    if (cycles === 1) return this.tick();
    if (!Number.isInteger(cycles) || cycles < 0 || cycles > this.maxCycles) {
      throw new RangeError(`a clock of ${this.hz} Hz advances by 0 to ${this.maxCycles} whole cycles, not ${cycles}`);
    }
    const ticks = this.spareTicks + cycles * this.ticksPerCycle;
    if (ticks <= Number.MAX_SAFE_INTEGER) {
      const ps = Math.floor(ticks / this.ticksPerPs);
      this.spareTicks = ticks - ps * this.ticksPerPs;
      return ps;
    }
    const exactTicks = BigInt(this.spareTicks) + BigInt(cycles) * BigInt(this.ticksPerCycle);
    this.spareTicks = Number(exactTicks % BigInt(this.ticksPerPs));
    return Number(exactTicks / BigInt(this.ticksPerPs));
  }

  /** Waits for any number of cycles. */
  *wait(cycles: number): Behavior {
    for (; cycles > this.maxCycles; cycles -= this.maxCycles) yield this.advance(this.maxCycles);
    yield this.advance(cycles);
  }

  /** The fewest further cycles that last the delay, but no more than `maxCycles`. The delay may be Infinity. */
  cyclesToCover(delayPs: number): number {
    if (delayPs === 0) return 0;
    if (delayPs > MAX_DELAY_PS) return this.maxCycles;
    const ticks = delayPs * this.ticksPerPs;
    const cycles =
      ticks <= Number.MAX_SAFE_INTEGER
        ? Math.floor((ticks - this.spareTicks - 1) / this.ticksPerCycle)
        : Number(
            (BigInt(delayPs) * BigInt(this.ticksPerPs) - BigInt(this.spareTicks + 1)) / BigInt(this.ticksPerCycle),
          );
    return Math.min(cycles + 1, this.maxCycles);
  }

  /** When the cycle starts. */
  psAt(cycle: bigint): bigint {
    return (cycle * BigInt(this.ticksPerCycle)) / BigInt(this.ticksPerPs);
  }

  /** The last cycle that has started by the time. */
  cycleAt(timePs: bigint): bigint {
    return ((timePs + 1n) * BigInt(this.ticksPerPs) - 1n) / BigInt(this.ticksPerCycle);
  }
}
