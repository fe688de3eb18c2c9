/** The tasks whose code one thread runs. */
import type { Body } from "../../../kernel/os/task-api.js";
import type { ImageSetting } from "../elf-functions.js";
import type { CodeSource } from "../file/user-code.js";
import type { Outputs } from "../outputs.js";
import type { Chunk } from "./protocol.js";
import { Recorder } from "./recorder.js";

/** Over a thread's tasks. It bounds memory, and the work that is spent on a task that starves. */
const MAX_CHUNKS_AHEAD = 4096;
/** The model says at least this often how far it has come. */
export const CHUNKS_PER_PERMIT = 8;

/** Plain data, which another thread can be given. */
export interface ShareSetup extends ImageSetting {
  /** With their indices in the task set. */
  tasks: { index: number; name: string; source: CodeSource | undefined }[];
  seed: number;
  hasPlatform: boolean;
  root: string | undefined;
}

export class Share {
  readonly recorders: Map<number, Recorder>;
  private running: Recorder | undefined = undefined;
  private realWrites: (typeof process.stdout.write)[] = [];
  private readonly writeStdout = this.consoleWriter("stdout");
  private readonly writeStderr = this.consoleWriter("stderr");

  /** `bodies` are those of the setup's tasks. */
  static async load(setup: ShareSetup, bodies: Body[], isOutOfTime: () => boolean): Promise<Share> {
    const share = new Share(setup, bodies);
    if (!setup.image) return share;
    const { loadCopy } = await import("../elf-functions.js");
    for (const recorder of share.recorders.values()) {
      const outputs: Outputs = {
        stdout: (bytes) => recorder.note({ kind: "image", to: "stdout", bytes: Uint8Array.from(bytes) }),
        stderr: (bytes) => recorder.note({ kind: "image", to: "stderr", bytes: Uint8Array.from(bytes) }),
        onWarning: (line) => recorder.note({ kind: "warning", line }),
      };
      recorder.call = await loadCopy(setup, { root: setup.root, ...outputs }, isOutOfTime);
    }
    return share;
  }

  private constructor(setup: ShareSetup, bodies: Body[]) {
    const setting = { ...setup, maxChunks: Math.max(2 * CHUNKS_PER_PERMIT, MAX_CHUNKS_AHEAD / bodies.length) };
    this.recorders = new Map(
      setup.tasks.map(({ index, name }, at) => [index, new Recorder(index, name, bodies[at], setting)]),
    );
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
