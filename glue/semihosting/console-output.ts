import { ClosedPipe } from "./host-streams.js";

export type OutputStream = "stdout" | "stderr";

type Forwarded = Pick<ConsoleOutput, "write" | "flush" | "pipeClosed">;

const bufferBytes = 65536;

/** The guest's stdout and stderr. They share one buffer, so they keep their order. */
export class ConsoleOutput {
  private closed = false;
  private other: Forwarded | undefined = undefined;
  private readonly buffer = new Uint8Array(bufferBytes);
  private usedBytes = 0;
  private stream: OutputStream = "stdout";

  constructor(private readonly sinks: Record<OutputStream, (bytes: Uint8Array) => void>) {}

  /** Once a reader has gone, later output is dropped. */
  get pipeClosed(): boolean {
    return this.other?.pipeClosed ?? this.closed;
  }

  forwardTo(other: Forwarded): void {
    this.other = other;
  }

  write(stream: OutputStream, bytes: Uint8Array): void {
    if (this.other) return this.other.write(stream, bytes);
    if (stream !== this.stream || this.usedBytes + bytes.length > bufferBytes) this.flush();
    this.stream = stream;
    if (bytes.length > bufferBytes) return this.deliver(bytes);
    this.buffer.set(bytes, this.usedBytes);
    this.usedBytes += bytes.length;
  }

  flush(): void {
    this.other?.flush();
    if (this.usedBytes === 0) return;
    const bytes = this.buffer.subarray(0, this.usedBytes);
    this.usedBytes = 0;
    this.deliver(bytes);
  }

  private deliver(bytes: Uint8Array): void {
    if (this.pipeClosed) return;
    try {
      this.sinks[this.stream](new Uint8Array(bytes));
    } catch (error) {
      if (!(error instanceof ClosedPipe)) throw error;
      this.closed = true;
    }
  }
}
