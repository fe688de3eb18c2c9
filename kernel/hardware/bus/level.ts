import type { Behavior } from "../../sldl/kernel.js";
import type { Port } from "./port.js";

/** How finely the bus is simulated. */
export interface Level {
  /** Whether a master may make a transfer now without the bus's process. */
  readonly allowsShortcut: boolean;
  submit(port: Port): void;
  /** The bus's process. */
  run(): Behavior;
}
