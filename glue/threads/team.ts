/** Threads that simulate one model together. Thread 0 is the caller's. */
import { setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { Board } from "./board.js";
import { Stream, type StreamHost } from "./stream.js";

/** All bundles lie in one folder. */
export const THREAD_SCRIPT = new URL("./thread.js", import.meta.url);
const POLL_MS = 1;

/** What each thread is given. `work` names its function in `main.ts`, and `task` is that function's argument. */
export interface TeamPlan {
  work: string;
  task: unknown;
  /** What each thread simulates, for messages. */
  labels: string[];
  board: SharedArrayBuffer;
  streams: { writer: number; reader?: number; buffer: SharedArrayBuffer }[];
}

const orphans = new FinalizationRegistry<Worker>((supervisor) => void supervisor.terminate());

export class Team implements StreamHost {
  readonly size: number;
  readonly streams: Stream[];
  /** Is called instead of waiting, until it says that it has found nothing to do. It must not wait itself. */
  doSpareWork: () => boolean = () => false;
  /** Ends a wait, if spare work can turn up during one. */
  hasSpareWork: () => boolean = () => false;
  private readonly board: Board;
  private supervisor: Worker | undefined = undefined;

  /** `writers` names the thread that writes each stream. The other threads end with the process, or when the team is dropped. */
  static start(work: string, task: unknown, labels: string[], writers: number[], onlyReaders: number[] = []): Team {
    const streams = writers.map((writer, index) => ({
      writer,
      reader: onlyReaders[index],
      buffer: Stream.allocate(labels.length),
    }));
    const plan = { work, task, labels, board: new Board(labels.length).buffer, streams };
    const team = new Team(0, plan);
    team.supervisor = new Worker(THREAD_SCRIPT, { workerData: { plan } });
    team.supervisor.on("error", failureOn(team.board)).unref();
    orphans.register(team, team.supervisor);
    return team;
  }

  constructor(
    readonly index: number,
    { labels, board, streams }: TeamPlan,
  ) {
    this.size = labels.length;
    this.board = new Board(this.size, board);
    this.streams = streams.map(({ writer, reader, buffer }) => new Stream(this, writer, buffer, reader));
  }

  waitUntil(isReady: () => boolean): void {
    while (!isReady()) if (!this.doSpareWork()) this.board.waitUntil(() => isReady() || this.hasSpareWork());
  }

  /** For long waits, as for another thread's start: the event loop goes on. */
  async waitPatiently(isReady: () => boolean): Promise<void> {
    while (!isReady()) {
      this.board.requireAlive();
      await setTimeout(POLL_MS);
    }
  }

  announce(): void {
    this.board.announce();
  }

  /** Ends the other threads, whatever they are doing. */
  stop(): void {
    this.board.fail("the worker threads have been stopped");
    void this.supervisor?.terminate();
  }
}

/** Apart from the team, which the listener must not keep alive. */
function failureOn(board: Board): (error: Error) => void {
  return ({ message }) => board.fail(`the worker threads cannot start: ${message}`);
}
