import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { writeFully } from "../../glue/semihosting/host-streams.js";
import { checkDestination, type Destination, explainingErrors } from "./destination.js";

const batchCharacters = 1 << 16;

/** An output too large to hold in memory. It grows under another name, and so appears whole or not at all. */
export class StreamedFile {
  private readonly destination: Destination;
  private partialPath: string | undefined;
  private fd: number | undefined;
  private batch = "";
  private failure: unknown;

  constructor(
    private readonly path: string,
    private readonly noun: string,
    inputFiles: readonly string[],
  ) {
    this.destination = checkDestination(path, noun, inputFiles);
  }

  /** Never throws: a full disk must not cost the run's other results. `finish` tells of it. */
  write(text: string): void {
    if (this.failure) return;
    this.batch += text;
    if (this.batch.length >= batchCharacters) this.attempt(() => this.flush());
  }

  finish(): void {
    this.attempt(() => {
      this.flush();
      if (this.destination.kind !== "file") return;
      const { realPath } = this.destination;
      const replaced = fs.statSync(realPath, { throwIfNoEntry: false });
      if (replaced) fs.fchmodSync(this.fd!, replaced.mode);
      fs.fsyncSync(this.fd!);
      fs.renameSync(this.partialPath!, realPath);
    });
    this.close();
    explainingErrors(this.path, this.noun, () => {
      if (this.failure) throw this.failure;
    });
  }

  /** Without `finish`, nothing is left. */
  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    if (this.partialPath !== undefined) fs.rmSync(this.partialPath, { force: true });
    this.fd = this.partialPath = undefined;
  }

  private attempt(action: () => void): void {
    try {
      if (!this.failure) action();
    } catch (error) {
      this.failure = error;
      this.close();
    }
  }

  private flush(): void {
    const bytes = Buffer.from(this.batch);
    this.batch = "";
    if (this.destination.kind === "own stream") writeFully(this.destination.fd, bytes);
    else fs.writeFileSync((this.fd ??= this.open()), bytes);
  }

  private open(): number {
    if (this.destination.kind !== "file") return fs.openSync(this.path, "w");
    this.partialPath = join(dirname(this.destination.realPath), `.tandem-partial-${randomUUID()}`);
    return fs.openSync(this.partialPath, "wx");
  }
}
