/** This process's standard streams, used synchronously so that nothing is queued when it exits. */
import { readSync, writeSync } from "node:fs";
import { InputError } from "../../iss/errors.js";
import { hostErrorCode } from "./errno.js";

const chunkBytes = 65536;
const fullPipeRetryMs = 1;

/** The reader of an output has gone, as in `tandem run app.elf | head`. */
export class ClosedPipe extends Error {
  /** What a shell shows for a process that SIGPIPE ended. */
  static readonly status = 141;
}

export function writeFully(fd: 1 | 2, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += writeSync(fd, bytes, offset);
    } catch (error) {
      const code = hostErrorCode(error);
      if (code === "EPIPE" || code === "ECONNRESET") throw new ClosedPipe();
      if (code !== "EAGAIN" && code !== "EINTR") {
        throw new InputError(`cannot write to ${fd === 1 ? "stdout" : "stderr"}: ${(error as Error).message}`);
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, fullPipeRetryMs);
    }
  }
}

/** What has arrived on stdin: empty at its end, and undefined while there is nothing yet. */
export function pollStdin(): Uint8Array | undefined {
  const chunk = Buffer.allocUnsafe(chunkBytes);
  try {
    // Creating `process.stdin` makes a pipe or terminal non-blocking. The stream itself stays paused.
    return chunk.subarray(0, readSync(process.stdin.fd ?? 0, chunk));
  } catch (error) {
    const code = hostErrorCode(error);
    if (code === "EAGAIN" || code === "EINTR") return undefined;
    if (code === "EOF") return new Uint8Array();
    throw new InputError(`cannot read stdin: ${(error as Error).message}`);
  }
}
