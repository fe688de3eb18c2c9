import { printable } from "../../glue/inspect.js";
import { writeStderr } from "./streams.js";

const quietStartMs = 2000;
const ERASE_LINE = "\r\x1b[K";

/** A line that rewrites itself on stderr, if that is a terminal and the work has taken a while. */
export class ProgressLine {
  private readonly startMs = Date.now();
  private visible = false;

  constructor(private readonly enabled: boolean) {}

  show(text: string): void {
    if (!this.enabled || Date.now() - this.startMs < quietStartMs) return;
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    // A line that wrapped could not be erased.
    writeStderr(ERASE_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    this.visible = true;
  }

  clear(): void {
    if (this.visible) writeStderr(ERASE_LINE);
    this.visible = false;
  }
}
