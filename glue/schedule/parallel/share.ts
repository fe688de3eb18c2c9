/** The tasks whose code one thread runs. */
import type { TaskSet } from "../description.js";
import type { Outputs } from "../outputs.js";
import type { Chunk } from "./protocol.js";
import { Recorder } from "./recorder.js";

/** Over a thread's tasks. It bounds memory, and the work that is spent on a task that starves. */
const MAX_CHUNKS_AHEAD = 4096;
/** The model says at least this often how far it has come. */
export const CHUNKS_PER_PERMIT = 8;

export interface ShareSetup {
  /** Indices in the task set. */
  tasks: number[];
  decouples: boolean;
  root: string | undefined;
}

export class Share {
  readonly recorders: Map<number, Recorder>;
  private running: Recorder | undefined = undefined;
  private realWrites: (typeof process.stdout.write)[] = [];
  private readonly writeStdout = this.consoleWriter("stdout");
  private readonly writeStderr = this.consoleWriter("stderr");

  static async load(taskSet: TaskSet, setup: ShareSetup, isOutOfTime: () => boolean): Promise<Share> {
    const share = new Share(taskSet, setup);
    if (!taskSet.image) return share;
    const { loadCopy } = await import("../elf-functions.js");
    for (const recorder of share.recorders.values()) {
      const outputs: Outputs = {
        stdout: (bytes) => recorder.note({ kind: "image", to: "stdout", bytes: Uint8Array.from(bytes) }),
        stderr: (bytes) => recorder.note({ kind: "image", to: "stderr", bytes: Uint8Array.from(bytes) }),
        onWarning: (line) => recorder.note({ kind: "warning", line }),
      };
      recorder.call = await loadCopy(taskSet, { root: setup.root, ...outputs }, isOutOfTime);
    }
    return share;
  }

  private constructor(taskSet: TaskSet, { tasks, decouples }: ShareSetup) {
    const lead = { decouples, maxChunks: Math.max(2 * CHUNKS_PER_PERMIT, MAX_CHUNKS_AHEAD / tasks.length) };
    this.recorders = new Map(tasks.map((index) => [index, new Recorder(index, taskSet.tasks[index], taskSet, lead)]));
  }

  /** The one that the model waits for, or else the one that it may want first. */
  next(): Recorder | undefined {
    let first: Recorder | undefined;
    for (const recorder of this.recorders.values()) {
      if (recorder.isNeeded) return recorder;
      if (recorder.earliestNs < (first?.earliestNs ?? Infinity) && recorder.mayRunAhead) first = recorder;
    }
    return first;
  }

  /** What the code prints is held back with its steps, so that it comes in the order of a sequential run. */
  record(recorder: Recorder): Chunk {
    const { stdout, stderr } = process;
    [this.running, this.realWrites] = [recorder, [stdout.write, stderr.write]];
    [stdout.write, stderr.write] = [this.writeStdout, this.writeStderr];
    try {
      return recorder.record();
    } finally {
      this.releaseConsole();
    }
  }

  /** The watchdog cuts code off without running a `finally`. */
  releaseConsole(): void {
    if (this.running) [process.stdout.write, process.stderr.write] = this.realWrites;
    this.running = undefined;
  }

  private consoleWriter(to: "stdout" | "stderr"): (text: string | Uint8Array) => boolean {
    return (text) => {
      this.running?.note({ kind: "console", to, text: typeof text === "string" ? text : Uint8Array.from(text) });
      return true;
    };
  }
}
