/** The discrete-event kernel. See docs/kernel.md. */
export { Clock } from "./clock.js";
export { Edges } from "./edges.js";
export type { SldlEvent } from "./event.js";
export { Fifo } from "./fifo.js";
export type { Process } from "./process.js";
export { type BlockedProcess, Kernel, type StopReason } from "./scheduler.js";
export { Signal } from "./signal.js";
export { anyOf, type Behavior, interruptible, longDelay, type Wait } from "./waits.js";
