import type { SldlEvent } from "./event.js";
import type { Kernel, Updatable } from "./scheduler.js";
import type { Behavior } from "./waits.js";

/** A wire. A write shows in the next delta cycle, so readers do not depend on the order of processes. */
export class Signal<Value> implements Updatable {
  readonly changed: SldlEvent;
  /** For a trace. Unlike a process that waits for `changed`, it adds no activity to the kernel. */
  onChange: ((value: Value) => void) | undefined = undefined;
  private current: Value;
  private next: Value;
  private written = false;

  constructor(
    private readonly kernel: Kernel,
    name: string,
    initial: Value,
  ) {
    this.changed = kernel.event(`a change of ${name}`);
    this.current = this.next = initial;
  }

  get value(): Value {
    return this.current;
  }

  /** The last write of a delta cycle wins. */
  write(value: Value): void {
    this.next = value;
    if (this.written || Object.is(value, this.current)) return;
    this.written = true;
    this.kernel.requestUpdate(this);
  }

  /** Waits until the signal has the value, which may be at once. */
  *until(value: Value): Behavior {
    while (!Object.is(this.current, value)) yield this.changed;
  }

  update(): void {
    this.written = false;
    if (Object.is(this.next, this.current)) return;
    this.current = this.next;
    this.onChange?.(this.current);
    this.changed.notify();
  }
}
