/** Arm's UART, as the console. Characters take no time on the line. */
import type { DeviceKit, DeviceModel, Register } from "../device-api.js";
import { ConsoleReceiver } from "./console-receiver.js";
import { addIdRegisters, PRIMECELL_ID, readOptions, steady } from "./parts.js";

const RECEIVE_EMPTY = 1 << 4;
const RECEIVE_FULL = 1 << 6;
const TRANSMIT_EMPTY = 1 << 7;
const RECEIVE_INTERRUPT = 1 << 4;
const TRANSMIT_INTERRUPT = 1 << 5;
const FIFO_ENABLE = 1 << 4;
const FIFO_DEPTH = 16;

class Uart {
  private readonly setIrq: (high: boolean) => void;
  private readonly receiver: ConsoleReceiver;
  private readonly lineControl: Register;
  private readonly interruptMask: Register;
  private rawInterrupts = 0;

  constructor(private readonly device: DeviceKit) {
    this.setIrq = device.output();
    this.receiver = new ConsoleReceiver(device, () => this.updateReceiver());
    device.register("UARTDR", {
      offset: 0x00,
      onRead: () => this.take(),
      onWrite: (value, _, lanes) => lanes & 0xff && this.transmit(value & 0xff),
    });
    device.register("UARTFR", {
      offset: 0x18,
      access: "ro",
      onRead: () => this.readFlags(),
      foresee: () => (this.receiver.bytesLeft === 0 && this.receiver.countsPolls ? undefined : this.readFlags()),
    });
    device.register("UARTILPR", { offset: 0x20, mask: 0xff });
    device.register("UARTIBRD", { offset: 0x24, mask: 0xffff });
    device.register("UARTFBRD", { offset: 0x28, mask: 0x3f });
    this.lineControl = device.register("UARTLCR_H", { offset: 0x2c, mask: 0xff });
    device.register("UARTCR", { offset: 0x30, reset: 0x300, mask: 0xff87 });
    device.register("UARTIFLS", { offset: 0x34, reset: 0x12, mask: 0x3f });
    this.interruptMask = device.register("UARTIMSC", { offset: 0x38, mask: 0x7ff, onWrite: () => this.maskChanged() });
    device.register("UARTRIS", { offset: 0x3c, access: "ro", ...steady(() => this.rawInterrupts) });
    device.register("UARTMIS", { offset: 0x40, access: "ro", ...steady(() => this.interrupts) });
    device.register("UARTICR", {
      offset: 0x44,
      access: "wo",
      onWrite: (value) => this.update(this.rawInterrupts & ~value),
    });
    device.register("UARTDMACR", { offset: 0x48, mask: 7 });
  }

  private get interrupts(): number {
    return this.rawInterrupts & this.interruptMask.value;
  }

  private transmit(byte: number): void {
    this.device.console.write(byte);
    this.receiver.noteActivity();
    this.update(this.rawInterrupts | TRANSMIT_INTERRUPT);
  }

  private take(): number {
    if (this.receiver.bytesLeft === 0) {
      this.receiver.noteEmptyPoll();
      return 0;
    }
    const byte = this.receiver.take();
    this.updateReceiver();
    return byte;
  }

  private readFlags(): number {
    const { bytesLeft } = this.receiver;
    const depth = this.lineControl.value & FIFO_ENABLE ? FIFO_DEPTH : 1;
    if (bytesLeft > 0) return TRANSMIT_EMPTY | (bytesLeft >= depth ? RECEIVE_FULL : 0);
    this.receiver.noteEmptyPoll();
    return TRANSMIT_EMPTY | RECEIVE_EMPTY;
  }

  private maskChanged(): void {
    this.receiver.noteInterruptEnable((this.interruptMask.value & RECEIVE_INTERRUPT) !== 0);
    this.update(this.rawInterrupts);
  }

  private updateReceiver(): void {
    this.update((this.rawInterrupts & ~RECEIVE_INTERRUPT) | (this.receiver.bytesLeft > 0 ? RECEIVE_INTERRUPT : 0));
  }

  private update(rawInterrupts: number): void {
    this.rawInterrupts = rawInterrupts;
    this.setIrq(this.interrupts !== 0);
  }
}

export const pl011: DeviceModel = {
  build(device) {
    readOptions(device, {});
    new Uart(device);
    addIdRegisters(device, 0x1000, [0x11, 0x10, 0x14, 0x00, ...PRIMECELL_ID]);
  },
};
