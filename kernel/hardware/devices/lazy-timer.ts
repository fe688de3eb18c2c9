import type { Behavior, SldlEvent } from "../../sldl/kernel.js";
import type { DeviceClock, DeviceKit, Forecast } from "../device-api.js";

interface TimerRegister {
  read(): number;
  /** Only for one that changes with time. */
  foresee?(cycles: number): Forecast;
  /** After a narrow write, `value` has the register's other bits too, and `written` does not. */
  write?(value: number, written: number): void;
}

/** A counter that never ticks. It has a kernel event only while it is about to interrupt. */
export abstract class LazyTimer {
  protected readonly clock: DeviceClock;
  protected readonly setIrq: (high: boolean) => void;
  private readonly expiry: SldlEvent;

  constructor(
    private readonly device: DeviceKit,
    name: string,
  ) {
    this.clock = device.clock;
    this.expiry = device.event(`the expiry of ${name}`);
    this.setIrq = device.output();
    device.process(() => this.run());
  }

  /** Brings the count up to the clock. */
  protected abstract catchUp(): void;
  /** Sets the line and the next expiry after a change. */
  protected abstract update(): void;

  protected addRegister(name: string, offset: number, { read, write, foresee = read }: TimerRegister): void {
    this.device.register(name, {
      offset,
      access: write ? "rw" : "ro",
      onRead: () => {
        this.catchUp();
        return read();
      },
      foresee: (cycles) => {
        this.catchUp();
        return foresee(cycles);
      },
      onWrite: (written, _, lanes) => {
        this.catchUp();
        write!(((read() & ~lanes) | written) >>> 0, written);
        this.update();
      },
    });
  }

  protected expireAt(edge: number): void {
    this.expiry.cancel();
    if (edge !== Infinity) this.expiry.notify(this.clock.psUntil(edge));
  }

  private *run(): Behavior {
    for (;;) {
      yield this.expiry;
      this.catchUp();
      this.update();
    }
  }
}
