/** The system timer. It never ticks: its value is worked out from the time when someone asks. */
import type { WordRange } from "../memory/access.js";
import type { RegisterMap } from "./private-bus.js";

const enum Csr {
  enabled = 1,
  interrupts = 2,
  coreClock = 4,
  counted = 1 << 16,
}

const enum Calibration {
  inexact = 1 << 30,
  noReference = 1 << 31,
}

const VALUE_BITS = 0xffffff;

export class SysTick {
  /** When it next reaches zero and asks for its exception. */
  interruptCycles = Infinity;
  private referenceCycles: number | undefined = undefined;
  private control: number = Csr.coreClock;
  private reload = 0;
  /** As it was at `sinceCycles`. */
  private value = 0;
  private sinceCycles = 0;

  constructor(private readonly onInterrupt: () => void) {}

  /** Before the core runs. */
  setReference(coreCyclesPerTick: number): void {
    this.referenceCycles = coreCyclesPerTick;
    this.control = 0;
  }

  registers(clockHz: () => number): RegisterMap {
    const register = (
      read: () => number,
      write: (value: number) => void,
      rangeOver: (ticks: number) => WordRange | undefined,
    ): RegisterMap[number] => ({
      read: (cycles) => (this.advance(cycles), read()),
      foresee: (cycles, untilCycles) => (this.advance(cycles), rangeOver(this.ticksUntil(untilCycles))),
      write: (value, cycles) => {
        this.advance(cycles);
        write(value);
        this.plan();
      },
    });
    return {
      0xe000e010: {
        peek: (cycles) => (this.advance(cycles), this.control),
        ...register(
          () => this.takeControl(),
          (value) => this.writeControl(value),
          (ticks) =>
            this.control & Csr.counted || ticks >= this.ticksUntilZero ? undefined : [this.control, this.control],
        ),
      },
      0xe000e014: register(
        () => this.reload,
        (value) => (this.reload = value & VALUE_BITS),
        () => [this.reload, this.reload],
      ),
      0xe000e018: register(
        () => this.value,
        () => ([this.value, this.control] = [0, this.control & ~Csr.counted]),
        (ticks) => (ticks <= this.value ? [this.value - ticks, this.value] : [0, Math.max(this.value, this.reload)]),
      ),
      0xe000e01c: { read: () => this.calibration(clockHz()) },
    };
  }

  advance(cycles: number): void {
    if (cycles <= this.sinceCycles) return;
    const ticks = this.ticksUntil(cycles);
    this.sinceCycles = cycles;
    if (ticks === 0) return;
    const { reload, ticksUntilZero } = this;
    if (ticks < ticksUntilZero) {
      if (ticksUntilZero < Infinity) this.value = ticksUntilZero - ticks;
      return;
    }
    this.value = reload - ((ticks - ticksUntilZero + reload) % (reload + 1));
    this.control |= Csr.counted;
    this.plan();
    if (this.control & Csr.interrupts) this.onInterrupt();
  }

  private ticksUntil(cycles: number): number {
    return this.control & Csr.enabled ? this.ticksAt(cycles) - this.ticksAt(this.sinceCycles) : 0;
  }

  /** From zero, one tick reloads it. */
  private get ticksUntilZero(): number {
    return this.value > 0 ? this.value : this.reload > 0 ? this.reload + 1 : Infinity;
  }

  private get cyclesPerTick(): number {
    return this.control & Csr.coreClock ? 1 : this.referenceCycles!;
  }

  private cyclesAt(ticks: number): number {
    return Math.ceil(ticks * this.cyclesPerTick);
  }

  /** It agrees with `cyclesAt` however the division rounds. */
  private ticksAt(cycles: number): number {
    const ticks = Math.round(cycles / this.cyclesPerTick);
    return this.cyclesAt(ticks) > cycles ? ticks - 1 : ticks;
  }

  private plan(): void {
    const interrupts = (~this.control & (Csr.enabled | Csr.interrupts)) === 0;
    this.interruptCycles = interrupts ? this.cyclesAt(this.ticksAt(this.sinceCycles) + this.ticksUntilZero) : Infinity;
  }

  private takeControl(): number {
    const { control } = this;
    this.control &= ~Csr.counted;
    return control;
  }

  private writeControl(value: number): void {
    const forced = this.referenceCycles === undefined ? Csr.coreClock : 0;
    this.control = (this.control & Csr.counted) | (value & (Csr.enabled | Csr.interrupts | Csr.coreClock)) | forced;
  }

  /** The reload value for 10 ms of the reference clock. */
  private calibration(clockHz: number): number {
    if (this.referenceCycles === undefined) return Calibration.noReference | Calibration.inexact;
    const ticks = clockHz / 100 / this.referenceCycles;
    if (ticks < 1 || ticks > VALUE_BITS) return Calibration.inexact;
    return (Math.round(ticks) - 1) | (Number.isInteger(ticks) ? 0 : Calibration.inexact);
  }
}
