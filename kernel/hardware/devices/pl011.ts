/** Arm's UART, as the console. Characters take no time on the line. */
import type { Behavior, SldlEvent } from "../../sldl/kernel.js";
import type { DeviceKit, DeviceModel, Register } from "../device-api.js";
import { addIdRegisters, PRIMECELL_ID, readOptions } from "./parts.js";

const RECEIVE_EMPTY = 1 << 4;
const RECEIVE_FULL = 1 << 6;
const TRANSMIT_EMPTY = 1 << 7;
const RECEIVE_INTERRUPT = 1 << 4;
const TRANSMIT_INTERRUPT = 1 << 5;
const FIFO_ENABLE = 1 << 4;
const FIFO_DEPTH = 16;

// Asking for input blocks the host, so the UART waits until the guest has finished talking and listens.
const QUIET_MS = 1;
const POLLS_OF_A_LISTENER = 16;

class Uart {
  private readonly setIrq: (high: boolean) => void;
  private readonly listens: SldlEvent;
  private readonly lineControl: Register;
  private readonly interruptMask: Register;
  private readonly quietCycles: number;
  private rawInterrupts = 0;
  /** The receive FIFO is the start of what is left of this line, so nothing can overrun. */
  private line: Uint8Array = new Uint8Array(0);
  private taken = 0;
  private inputEnded = false;
  private emptyPolls = 0;
  private quietEdge = 0;
  private everListened = false;

  constructor(private readonly device: DeviceKit) {
    this.setIrq = device.output();
    this.listens = device.event("a listener");
    this.quietCycles = Math.ceil((device.clock.hz * QUIET_MS) / 1000);
    device.process(() => this.receive());
    device.register("UARTDR", {
      offset: 0x00,
      onRead: () => this.take(),
      onWrite: (value, _, lanes) => lanes & 0xff && this.transmit(value & 0xff),
    });
    device.register("UARTFR", { offset: 0x18, access: "ro", onRead: () => this.readFlags() });
    device.register("UARTILPR", { offset: 0x20, mask: 0xff });
    device.register("UARTIBRD", { offset: 0x24, mask: 0xffff });
    device.register("UARTFBRD", { offset: 0x28, mask: 0x3f });
    this.lineControl = device.register("UARTLCR_H", { offset: 0x2c, mask: 0xff });
    device.register("UARTCR", { offset: 0x30, reset: 0x300, mask: 0xff87 });
    device.register("UARTIFLS", { offset: 0x34, reset: 0x12, mask: 0x3f });
    this.interruptMask = device.register("UARTIMSC", { offset: 0x38, mask: 0x7ff, onWrite: () => this.maskChanged() });
    device.register("UARTRIS", { offset: 0x3c, access: "ro", onRead: () => this.rawInterrupts });
    device.register("UARTMIS", { offset: 0x40, access: "ro", onRead: () => this.interrupts });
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

  private get bytesLeft(): number {
    return this.line.length - this.taken;
  }

  /** Infinity if, as things stand, it never should. */
  private get psUntilAsking(): number {
    if (this.inputEnded || this.bytesLeft > 0) return Infinity;
    if (this.emptyPolls >= POLLS_OF_A_LISTENER) return 0;
    if ((this.interruptMask.value & RECEIVE_INTERRUPT) === 0) return Infinity;
    return Math.max(0, this.device.clock.psUntil(this.quietEdge));
  }

  private *receive(): Behavior {
    for (;;) {
      yield this.listens;
      if (this.psUntilAsking > 0) continue;
      this.line = yield* this.device.console.readLine();
      this.taken = 0;
      this.inputEnded = this.line.length === 0;
      this.updateReceiver();
    }
  }

  private transmit(byte: number): void {
    this.device.console.write(byte);
    this.noteActivity();
    this.update(this.rawInterrupts | TRANSMIT_INTERRUPT);
  }

  private take(): number {
    if (this.bytesLeft === 0) {
      this.noteEmptyPoll();
      return 0;
    }
    const byte = this.line[this.taken++];
    // The guest gets time to answer a line before the next is asked for.
    this.noteActivity();
    this.updateReceiver();
    return byte;
  }

  private readFlags(): number {
    const depth = this.lineControl.value & FIFO_ENABLE ? FIFO_DEPTH : 1;
    if (this.bytesLeft > 0) return TRANSMIT_EMPTY | (this.bytesLeft >= depth ? RECEIVE_FULL : 0);
    this.noteEmptyPoll();
    return TRANSMIT_EMPTY | RECEIVE_EMPTY;
  }

  private maskChanged(): void {
    if (!this.everListened && this.interruptMask.value & RECEIVE_INTERRUPT) {
      // A prompt may follow the set-up.
      this.everListened = true;
      this.noteActivity();
    }
    this.update(this.rawInterrupts);
  }

  private noteEmptyPoll(): void {
    if (!this.inputEnded && ++this.emptyPolls === POLLS_OF_A_LISTENER) this.listens.notify();
  }

  private noteActivity(): void {
    this.emptyPolls = 0;
    this.quietEdge = this.device.clock.now + this.quietCycles;
  }

  private updateReceiver(): void {
    this.update((this.rawInterrupts & ~RECEIVE_INTERRUPT) | (this.bytesLeft > 0 ? RECEIVE_INTERRUPT : 0));
  }

  private update(rawInterrupts: number): void {
    this.rawInterrupts = rawInterrupts;
    const delayPs = this.psUntilAsking;
    this.listens.cancel();
    if (delayPs !== Infinity) this.listens.notify(delayPs);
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
