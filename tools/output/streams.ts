/** Tandem's own text. It is written synchronously, like the guest's, so the two keep their order. */
import { printable } from "../../glue/inspect.js";
import { ClosedPipe, writeFully } from "../../glue/semihosting/host-streams.js";

const batchLines = 500;

/** To stdout. Throws `ClosedPipe` when the reader has gone. */
export function print(lines: Iterable<string>): void {
  const batch: string[] = [];
  for (const line of lines) {
    if (batch.push(`${line}\n`) === batchLines) writeFully(1, Buffer.from(batch.splice(0).join("")));
  }
  writeFully(1, Buffer.from(batch.join("")));
}

/** Having nowhere to write messages must not change how a run ends. */
export function writeStderr(text: string): void {
  try {
    writeFully(2, Buffer.from(text));
  } catch {
    // There is nobody left to tell.
  }
}

/** One line on stderr. */
export function tell(message: string): void {
  writeStderr(`tandem: ${printable(message)}\n`);
}

/** Indented, so that no line can be taken for one of the guest's. */
export function tellDetails(lines: readonly string[]): void {
  writeStderr(lines.map((line) => `  ${printable(line)}\n`).join(""));
}

export { ClosedPipe };
