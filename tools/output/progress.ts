import { printable } from "../../glue/inspect.js";
import { writeStderr } from "./streams.js";

const quietStartMs = 2000;
const ERASE_LINE = "\r\x1b[K";

/** A line that rewrites itself on stderr, if that is a terminal and the work has taken a while. */
export class ProgressLine {
  private readonly startMs = Date.now();
  private shown: string | undefined;

  constructor(private readonly enabled: boolean) {}

  show(text: string): void {
    // Writing the same line again would erase what the user is typing.
    if (!this.enabled || text === this.shown || Date.now() - this.startMs < quietStartMs) return;
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    // A line that wrapped could not be erased.
    writeStderr(ERASE_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    this.shown = text;
  }

  clear(): void {
    if (this.shown !== undefined) writeStderr(ERASE_LINE);
    this.shown = undefined;
  }
}
