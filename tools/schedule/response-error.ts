/**
 * The mean response error of Razaghi's dissertation (equation 1.2). It compares job with job, so the reference's
 * responses wait on disk, in one file for each task.
 */
import { createHash } from "node:crypto";
import { appendFileSync, closeSync, existsSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import type { EndedJob } from "./events.js";

const chunkJobs = 1024;

/** A task's jobs end in the order of their releases, so a job's place in the file tells which it is. */
class TaskResponses {
  private readonly path: string;
  private readonly chunkNs = new Float64Array(chunkJobs);
  private at = 0;
  private filled = 0;
  private readBytes = 0;
  private isExhausted = false;

  constructor(folder: string, task: string) {
    this.path = join(folder, createHash("sha256").update(JSON.stringify(task)).digest("hex"));
  }

  append(responseNs: number): void {
    this.chunkNs[this.at++] = responseNs;
    if (this.at === chunkJobs) this.flush();
  }

  flush(): void {
    appendFileSync(this.path, new Uint8Array(this.chunkNs.buffer, 0, this.at * Float64Array.BYTES_PER_ELEMENT));
    this.at = 0;
  }

  next(): number | undefined {
    if (this.at === this.filled && !this.isExhausted) this.refill();
    return this.at < this.filled ? this.chunkNs[this.at++] : undefined;
  }

  private refill(): void {
    this.isExhausted = !existsSync(this.path);
    if (this.isExhausted) return;
    const fd = openSync(this.path, "r");
    const sizeBytes = readSync(fd, this.chunkNs, 0, this.chunkNs.byteLength, this.readBytes);
    closeSync(fd);
    this.readBytes += sizeBytes;
    this.at = 0;
    this.filled = sizeBytes / Float64Array.BYTES_PER_ELEMENT;
    this.isExhausted = this.filled < chunkJobs;
  }
}

export class ResponseLog {
  private readonly tasks = new Map<string, TaskResponses>();
  private errorSum = 0;
  private comparedJobs = 0;

  /** The reference fills the folder, and the other runs read it. */
  constructor(
    private readonly folder: string,
    private readonly isReference: boolean,
  ) {}

  /** A job counts if it ends in both runs. A share of a response of zero is undefined, unless both are zero. */
  add({ task, releaseNs, endNs }: EndedJob): void {
    let responses = this.tasks.get(task);
    if (!responses) this.tasks.set(task, (responses = new TaskResponses(this.folder, task)));
    const responseNs = endNs - releaseNs;
    if (this.isReference) responses.append(responseNs);
    const exactNs = this.isReference ? responseNs : responses.next();
    if (exactNs === undefined || (exactNs === 0 && responseNs !== 0)) return;
    this.comparedJobs++;
    if (responseNs !== exactNs) this.errorSum += Math.abs(responseNs - exactNs) / exactNs;
  }

  /** Gives the error in percent, if any job could be compared. */
  finish(): number | undefined {
    if (this.isReference) for (const responses of this.tasks.values()) responses.flush();
    return this.comparedJobs > 0 ? (100 * this.errorSum) / this.comparedJobs : undefined;
  }
}
