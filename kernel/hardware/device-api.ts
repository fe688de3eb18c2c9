/** What a device is written against. Built-in devices and users' own have the same kit. */
import type { Behavior, SldlEvent } from "../sldl/kernel.js";
import type { Response } from "./transport.js";

/** The default export of a device's file. */
export interface DeviceModel {
  /** Of its address range. Default: 4 KiB. */
  sizeBytes?: number;
  /** The names of its interrupt outputs, when `coreCount` cores can reach it. Default: `irq`. */
  outputs?(coreCount: number): string[];
  /** An interrupt controller's input numbers, from the first to the last. Its output `irqN` leads to core N. */
  inputs?: [first: number, last: number];
  /** Is called once for each instance. */
  build(device: DeviceKit): void;
}

export interface DeviceKit {
  readonly name: string;
  readonly sizeBytes: number;
  /** The platform's `options` for it. */
  readonly options: Record<string, unknown>;
  /** How many cores can reach it. Hooks number them from 0. */
  readonly coreCount: number;
  readonly clock: DeviceClock;
  /** A 32-bit register. Elsewhere in its range, a device reads as zero and ignores writes. */
  register(name: string, spec: RegisterSpec): Register;
  /** Serves the words of its range that have no register. */
  elsewhere(hooks: RangeHooks): void;
  /** Returns the function that sets the line's level. */
  output(name?: string): (high: boolean) => void;
  onInput(listener: (input: number, high: boolean) => void): void;
  event(name: string): SldlEvent;
  /** Starts a process, which may yield a delay in picoseconds or an event, and may wait for ever. */
  process(body: () => Behavior): void;
  /** Makes it a master of the bus. */
  master(): DeviceMaster;
  readonly console: DeviceConsole;
  /** Stops the run as a fault of the guest. */
  fault(message: string): never;
}

export interface DeviceClock {
  readonly hz: number;
  /** The number of its last edge. */
  readonly now: number;
  psUntil(edge: number): number;
  /** The delay until that many more edges have passed: `yield device.clock.after(40)`. */
  after(cycles: number): number;
}

export interface RegisterSpec {
  offset: number;
  reset?: number;
  /** Default: `rw`. A write to `ro` is ignored, and `wo` reads as zero. */
  access?: "rw" | "ro" | "wo";
  /** The bits that a write stores. Default: all. */
  mask?: number;
  /** Gives the value in place of the stored one. `core` is -1 for a master that is no core. */
  onRead?(core: number): number;
  /**
   * Lets loops that poll it be skipped. It says what `onRead` would give from now until `cycles` more edges of the
   * device's clock have passed, if nothing is written and no process runs. An answer promises that those reads have no
   * effect.
   */
  foresee?(cycles: number, core: number): Forecast;
  /**
   * Follows the store. `value` is unsigned and holds only the bits that were written; `lanes` marks them, as a byte or
   * halfword write covers only some.
   */
  onWrite?(value: number, core: number, lanes: number): void;
}

/** One value, the unsigned bounds of several, or undefined for no promise. */
export type Forecast = number | readonly [lowest: number, highest: number] | undefined;

/** Like a register's hooks. `offset` is a multiple of 4. */
export interface RangeHooks {
  onRead(offset: number): number;
  foresee?(offset: number, cycles: number): Forecast;
  onWrite(offset: number, value: number, lanes: number): void;
}

export interface Register {
  /** Unsigned. */
  value: number;
}

export interface BurstOptions {
  /** Default: 4. */
  widthBytes?: 1 | 2 | 4;
  /** The longest burst, up to 16; the bus is given up between bursts. Default: 16. */
  burstBeats?: number;
  /** False for a FIFO. */
  increments?: boolean;
}

/** Both transfers are called with `yield*`, and stop at the first error. */
export interface DeviceMaster {
  read(address: number, into: Int32Array, options?: BurstOptions): Behavior<Response>;
  write(address: number, from: Int32Array, options?: BurstOptions): Behavior<Response>;
}

export interface DeviceConsole {
  write(byte: number): void;
  /** The next line of stdin, with `yield*`. It is empty at the end. Simulated time does not pass while the host waits. */
  readLine(): Behavior<Uint8Array>;
}
