/** A UART's input. Asking for it blocks the host, so that waits until the guest has finished talking and listens. */
import type { Behavior, SldlEvent } from "../../sldl/kernel.js";
import type { DeviceKit } from "../device-api.js";

const QUIET_MS = 1;
const POLLS_OF_A_LISTENER = 16;

export class ConsoleReceiver {
  private readonly listens: SldlEvent;
  private readonly quietCycles: number;
  /** A receive buffer is the start of what is left of this line, so nothing can overrun. */
  private line: Uint8Array = new Uint8Array(0);
  private taken = 0;
  private inputEnded = false;
  private emptyPolls = 0;
  private quietEdge = 0;
  private interrupts = false;
  private everListened = false;

  constructor(
    private readonly device: DeviceKit,
    private readonly onLine: () => void,
  ) {
    this.listens = device.event("a listener");
    this.quietCycles = Math.ceil((device.clock.hz * QUIET_MS) / 1000);
    device.process(() => this.receive());
  }

  get bytesLeft(): number {
    return this.line.length - this.taken;
  }

  /** Whether another empty poll could make a difference. */
  get countsPolls(): boolean {
    return !this.inputEnded && this.emptyPolls < POLLS_OF_A_LISTENER;
  }

  /** There must be one. */
  take(): number {
    const byte = this.line[this.taken++];
    // The guest gets time to answer a line before the next is asked for.
    this.noteActivity();
    return byte;
  }

  noteInterruptEnable(enabled: boolean): void {
    this.interrupts = enabled;
    if (!enabled || this.everListened) return this.plan();
    // A prompt may follow the set-up.
    this.everListened = true;
    this.noteActivity();
  }

  noteEmptyPoll(): void {
    if (!this.inputEnded && ++this.emptyPolls === POLLS_OF_A_LISTENER) this.listens.notify();
  }

  noteActivity(): void {
    this.emptyPolls = 0;
    this.quietEdge = this.device.clock.now + this.quietCycles;
    this.plan();
  }

  /** Infinity if, as things stand, it never should. */
  private get psUntilAsking(): number {
    if (this.inputEnded || this.bytesLeft > 0) return Infinity;
    if (this.emptyPolls >= POLLS_OF_A_LISTENER) return 0;
    return this.interrupts ? Math.max(0, this.device.clock.psUntil(this.quietEdge)) : Infinity;
  }

  private plan(): void {
    const delayPs = this.psUntilAsking;
    this.listens.cancel();
    if (delayPs !== Infinity) this.listens.notify(delayPs);
  }

  private *receive(): Behavior {
    for (;;) {
      yield this.listens;
      if (this.psUntilAsking > 0) continue;
      this.line = yield* this.device.console.readLine();
      this.taken = 0;
      this.inputEnded = this.line.length === 0;
      this.plan();
      this.onLine();
    }
  }
}
