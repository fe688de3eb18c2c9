import type { Steps, TaskKit } from "./task-api.js";

/** What lies around the host-compiled processor. All of it is optional. */
export interface OsHardware {
  /** `onDone` gets the word that was read. A `value` makes it a write. */
  transport?(core: number, address: number, value: number | undefined, onDone: (word: number) => void): void;
  cachePenaltyNs?(core: number, address: number, writes: boolean): number;
  /** The image's functions, as that task or interrupt sees them. */
  functionsOf?(name: string): TaskKit["call"] | undefined;
  /** For tasks that share no memory. */
  copyMessage?(message: unknown, sender: string): unknown;
  controller?: Controller;
}

/** The platform's interrupt controller, with its driver. */
export interface Controller {
  /** `onChange` is to be called when a core's line changes. */
  connect(onChange: (core: number, high: boolean) => void): void;
  /** Gives the interrupt's number, or undefined if there was none after all. A line without a controller gives -1. */
  acknowledge(core: number, kit: TaskKit): Steps<number | undefined>;
  end(core: number, number: number, kit: TaskKit): Steps;
}
