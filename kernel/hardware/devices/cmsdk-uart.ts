/** The APB UART of Arm's Cortex-M System Design Kit. Sending takes no time. */
import type { Behavior, SldlEvent } from "../../sldl/kernel.js";
import type { DeviceKit, DeviceModel, Register } from "../device-api.js";
import { ConsoleReceiver } from "./console-receiver.js";
import { addCmsdkId, readSwitch, steady } from "./parts.js";

/** These have the same place in STATE, INTSTATUS and CTRL, where their interrupt enables are two bits higher. */
const TRANSMIT = 1 << 0;
const RECEIVE = 1 << 1;
const TRANSMIT_OVERRUN = 1 << 2;
const INTERRUPT_ENABLE_SHIFT = 2;

const OUTPUT_BITS = { irq: ~0, rx: RECEIVE, tx: TRANSMIT, overrun: TRANSMIT_OVERRUN };
const BITS_PER_CHARACTER = 10;
const MIN_BAUD_DIVISOR = 16;

class Uart {
  private readonly outputs: { bits: number; set(high: boolean): void }[];
  /** Only the console has one. */
  private readonly receiver: ConsoleReceiver | undefined;
  private readonly arrival: SldlEvent;
  private readonly control: Register;
  private readonly baudDivisor: Register;
  private state = 0;
  private latchedInterrupts = 0;
  private sentByte = 0;
  private receivedByte = 0;

  constructor(
    private readonly device: DeviceKit,
    isConsole: boolean,
  ) {
    this.outputs = Object.entries(OUTPUT_BITS).map(([name, bits]) => ({ bits, set: device.output(name) }));
    this.receiver = isConsole ? new ConsoleReceiver(device, () => this.receive()) : undefined;
    this.arrival = device.event("the next character");
    if (isConsole) device.process(() => this.awaitArrivals());
    device.register("DATA", {
      offset: 0x00,
      onRead: () => this.take(),
      onWrite: (value, _, lanes) => lanes & 0xff && this.put(value & 0xff),
    });
    device.register("STATE", {
      offset: 0x04,
      onRead: () => this.readState(),
      foresee: () => (this.canReceive && this.receiver?.countsPolls ? undefined : this.state),
      onWrite: (value) => this.clear(value & TRANSMIT_OVERRUN),
    });
    this.control = device.register("CTRL", { offset: 0x08, mask: 0x7f, onWrite: () => this.controlChanged() });
    device.register("INTSTATUS", {
      offset: 0x0c,
      ...steady(() => this.interrupts),
      onWrite: (bits) => this.clear(bits),
    });
    this.baudDivisor = device.register("BAUDDIV", { offset: 0x10, mask: 0xf_ffff });
  }

  private get enabledInterrupts(): number {
    return this.control.value >> INTERRUPT_ENABLE_SHIFT;
  }

  private get interrupts(): number {
    return this.latchedInterrupts | (this.state & this.enabledInterrupts & TRANSMIT_OVERRUN);
  }

  private get canReceive(): boolean {
    return (this.control.value & ~this.state & RECEIVE) !== 0;
  }

  private put(byte: number): void {
    this.state |= this.state & TRANSMIT ? TRANSMIT_OVERRUN : TRANSMIT;
    this.sentByte = byte;
    this.transmit();
  }

  private transmit(): void {
    if (this.state & this.control.value & TRANSMIT) {
      if (this.receiver) this.device.console.write(this.sentByte);
      this.receiver?.noteActivity();
      this.state &= ~TRANSMIT;
      this.latchedInterrupts |= this.enabledInterrupts & TRANSMIT;
    }
    this.update();
  }

  private *awaitArrivals(): Behavior {
    for (;;) {
      yield this.arrival;
      this.receive();
    }
  }

  private receive(): void {
    if (!this.canReceive || !this.receiver?.bytesLeft) return;
    this.state |= RECEIVE;
    this.latchedInterrupts |= this.enabledInterrupts & RECEIVE;
    this.update();
  }

  private take(): number {
    if ((this.readState() & RECEIVE) === 0) return this.receivedByte;
    this.receivedByte = this.receiver!.take();
    this.state &= ~RECEIVE;
    this.expectNext();
    return this.receivedByte;
  }

  /** Handlers clear the interrupt after they have read a byte, and would lose one that came at once. */
  private expectNext(): void {
    if (!this.canReceive || !this.receiver?.bytesLeft) return;
    const cycles = BITS_PER_CHARACTER * Math.max(MIN_BAUD_DIVISOR, this.baudDivisor.value);
    this.arrival.notify(this.device.clock.after(cycles));
  }

  private readState(): number {
    if (this.canReceive) this.receiver?.noteEmptyPoll();
    return this.state;
  }

  private controlChanged(): void {
    this.receiver?.noteInterruptEnable((this.control.value & this.enabledInterrupts & RECEIVE) !== 0);
    this.expectNext();
    this.transmit();
  }

  private clear(bits: number): void {
    this.latchedInterrupts &= ~bits;
    this.state &= ~(bits & TRANSMIT_OVERRUN);
    this.update();
  }

  private update(): void {
    const { interrupts } = this;
    for (const output of this.outputs) output.set((interrupts & output.bits) !== 0);
  }
}

export const cmsdkUart: DeviceModel = {
  outputs: () => Object.keys(OUTPUT_BITS),
  build(device) {
    new Uart(device, readSwitch(device, "console", true));
    addCmsdkId(device, 0x21);
  },
};
