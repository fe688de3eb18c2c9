/** The APB timer of Arm's Cortex-M System Design Kit. The counter catches up with the clock when it is looked at. */
import type { DeviceKit, DeviceModel } from "../device-api.js";
import { LazyTimer } from "./lazy-timer.js";
import { addCmsdkId, readOptions } from "./parts.js";

const ENABLE = 1 << 0;
const INTERRUPT_ENABLE = 1 << 3;
const CONTROL_BITS = 0xf;

class Timer extends LazyTimer {
  private control = 0;
  private reload = 0;
  /** What the counter held at `valueEdge`. */
  private value = 0;
  private valueEdge = 0;
  private interrupts = false;

  constructor(device: DeviceKit) {
    super(device, "the timer");
    this.addRegister("CTRL", 0x0, { read: () => this.control, write: (bits) => (this.control = bits & CONTROL_BITS) });
    this.addRegister("VALUE", 0x4, {
      read: () => this.value,
      write: (value) => (this.value = value),
      foresee: (cycles) => {
        const { value } = this;
        const ticks = this.control & ENABLE ? cycles : 0;
        return ticks <= value ? [value - ticks, value] : [0, Math.max(value, this.reload)];
      },
    });
    this.addRegister("RELOAD", 0x8, { read: () => this.reload, write: (value) => (this.value = this.reload = value) });
    this.addRegister("INTSTATUS", 0xc, {
      read: () => Number(this.interrupts),
      foresee: (cycles) => (this.isArmed && cycles >= this.ticksToZero ? undefined : Number(this.interrupts)),
      write: (_, written) => (this.interrupts &&= (written & 1) === 0),
    });
  }

  /** Until the count next goes from 1 to 0. It stays at 0 for a tick before it is reloaded. */
  private get ticksToZero(): number {
    return this.value || (this.reload === 0 ? Infinity : this.reload + 1);
  }

  private get isArmed(): boolean {
    return (~this.control & (ENABLE | INTERRUPT_ENABLE)) === 0 && !this.interrupts;
  }

  protected catchUp(): void {
    const { now } = this.clock;
    const ticks = this.control & ENABLE ? now - this.valueEdge : 0;
    this.valueEdge = now;
    if (ticks >= this.ticksToZero && this.control & INTERRUPT_ENABLE) this.interrupts = true;
    const ticksPastZero = ticks - this.value;
    this.value = ticksPastZero <= 0 ? this.value - ticks : this.reload - ((ticksPastZero - 1) % (this.reload + 1));
  }

  protected update(): void {
    this.expireAt(this.isArmed ? this.valueEdge + this.ticksToZero : Infinity);
    this.setIrq(this.interrupts);
  }
}

export const cmsdkTimer: DeviceModel = {
  build(device) {
    readOptions(device, {});
    new Timer(device);
    addCmsdkId(device, 0x22);
  },
};
