/** Arm's dual timer, as a PrimeCell and as part of the Cortex-M System Design Kit. */
import type { DeviceKit, DeviceModel, Forecast } from "../device-api.js";
import { LazyTimer } from "./lazy-timer.js";
import { addCmsdkId, addIdRegisters, PRIMECELL_ID, readOptions } from "./parts.js";

const ONE_SHOT = 1 << 0;
const WIDE = 1 << 1;
const PRESCALE = 3 << 2;
const INTERRUPT_ENABLE = 1 << 5;
const PERIODIC = 1 << 6;
const ENABLE = 1 << 7;
const CONTROL_BITS = 0xef;
/** The last setting is undefined. */
const DIVISORS = [1, 16, 256, 1];

class Timer extends LazyTimer {
  private control = INTERRUPT_ENABLE;
  private load = 0;
  /** What the counter held at `valueEdge`. In 16-bit mode, its upper half stands still. */
  private value = 0xffff_ffff;
  private valueEdge = 0;
  private expired = false;
  /** A load of zero expires as soon as the timer runs. */
  private justLoaded = false;

  /** `reloadTicks` pass between a zero and the reload. */
  constructor(
    device: DeviceKit,
    name: string,
    base: number,
    private readonly reloadTicks: number,
  ) {
    super(device, name);
    const add = (suffix: string, offset: number, read: () => number, write?: (value: number) => void): void =>
      this.addRegister(name + suffix, base + offset, { read, write });
    const readLoad = (): number => this.load;
    add("Load", 0x00, readLoad, (value) => this.restartFrom(value));
    this.addRegister(`${name}Value`, base + 0x04, {
      read: () => this.value,
      foresee: (cycles) => this.valuesWithin(cycles),
    });
    add(
      "Control",
      0x08,
      () => this.control,
      (value) => this.setControl(value & CONTROL_BITS),
    );
    add(
      "IntClr",
      0x0c,
      () => 0,
      () => (this.expired = false),
    );
    const addStatus = (suffix: string, offset: number, read: () => number): void =>
      this.addRegister(name + suffix, base + offset, {
        read,
        foresee: (cycles) =>
          this.expired || this.ticksWithin(cycles) < (this.count || this.period) ? read() : undefined,
      });
    addStatus("RIS", 0x10, () => Number(this.expired));
    addStatus("MIS", 0x14, () => Number(this.interrupts));
    add("BGLoad", 0x18, readLoad, (value) => (this.load = value));
  }

  private get interrupts(): boolean {
    return this.expired && (this.control & INTERRUPT_ENABLE) !== 0;
  }

  private get divisor(): number {
    return DIVISORS[(this.control & PRESCALE) >> 2];
  }

  private get count(): number {
    return this.control & WIDE ? this.value : this.value & 0xffff;
  }

  /** The ticks from one zero to the next. */
  private get period(): number {
    const { control, load } = this;
    if (control & ONE_SHOT) return Infinity;
    if (control & PERIODIC) return Math.max(1, (control & WIDE ? load : load & 0xffff) + this.reloadTicks);
    return control & WIDE ? 2 ** 32 : 2 ** 16;
  }

  private ticksWithin(cycles: number): number {
    return this.control & ENABLE ? Math.floor((this.clock.now + cycles - this.valueEdge) / this.divisor) : 0;
  }

  private valuesWithin(cycles: number): Forecast {
    const { value, count, period } = this;
    const ticks = this.ticksWithin(cycles);
    if (ticks <= count) return [value - ticks, value];
    return [value - count, value - count + Math.max(count, period === Infinity ? 0 : period - 1)];
  }

  private restartFrom(load: number): void {
    this.value = this.load = load;
    this.valueEdge = this.clock.now;
    this.justLoaded = true;
  }

  private setControl(control: number): void {
    if ((control ^ this.control) & (ENABLE | PRESCALE)) this.valueEdge = this.clock.now;
    this.control = control;
  }

  protected catchUp(): void {
    if ((this.control & ENABLE) === 0) return;
    const { divisor, count, period } = this;
    const ticks = this.ticksWithin(0);
    this.valueEdge += ticks * divisor;
    if (ticks >= (count || period)) this.expired = true;
    const ticksPastZero = ticks - count;
    if (ticksPastZero <= 0) this.value -= ticks;
    else this.value += (period === Infinity ? 0 : period - 1 - ((ticksPastZero - 1) % period)) - count;
  }

  protected update(): void {
    const { control, count } = this;
    if (control & ENABLE) {
      if (this.justLoaded && count === 0) this.expired = true;
      this.justLoaded = false;
    }
    const isArmed = control & ENABLE && control & INTERRUPT_ENABLE && !this.expired;
    this.expireAt(isArmed ? this.valueEdge + (count || this.period) * this.divisor : Infinity);
    this.setIrq(this.interrupts);
  }
}

function addTimers(device: DeviceKit, reloadTicks: number): void {
  readOptions(device, {});
  new Timer(device, "Timer1", 0x00, reloadTicks);
  new Timer(device, "Timer2", 0x20, reloadTicks);
}

export const cmsdkDualTimer: DeviceModel = {
  build(device) {
    addTimers(device, 1);
    addCmsdkId(device, 0x23);
  },
};

export const sp804: DeviceModel = {
  build(device) {
    addTimers(device, 0);
    addIdRegisters(device, 0x1000, [0x04, 0x18, 0x14, 0x00, ...PRIMECELL_ID]);
  },
};
