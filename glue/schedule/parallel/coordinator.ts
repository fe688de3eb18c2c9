/** Thread 0's side: it fetches the tasks' steps for the OS model, and says how far their code may run ahead. */
import { OsFault } from "../../../kernel/os/fault.js";
import type { Os } from "../../../kernel/os/os.js";
import { randomFor } from "../../../kernel/os/random.js";
import type { Task } from "../../../kernel/os/task.js";
import { ThreadFailure } from "../../threads/board.js";
import type { Scheme } from "../../threads/options.js";
import type { Stream } from "../../threads/stream.js";
import type { Team } from "../../threads/team.js";
import type { Outputs } from "../outputs.js";
import { putPermit, streamsOf, takeChunk } from "./protocol.js";
import type { Recorder } from "./recorder.js";
import { Replay } from "./replay.js";
import { CHUNKS_PER_PERMIT, type Share } from "./share.js";

const PS_PER_NS = 1000;

export class Coordinator {
  private readonly replays = new Map<Task, Replay>();
  private readonly inboxes: Stream[];
  private hasBegun = false;

  /** `tasksByThread` holds indices, and `share` runs those of thread 0. */
  constructor(
    private readonly os: Os,
    private readonly team: Team,
    private readonly share: Share,
    private readonly scheme: Scheme,
    readonly outputs: Outputs,
    tasksByThread: number[][],
  ) {
    for (const [thread, indices] of tasksByThread.entries()) {
      for (const index of indices) {
        const task = os.tasks[index];
        const arrivals =
          scheme.kind === "atga+"
            ? task.model.arrivals?.(randomFor(os.model.seed, "arrivals of", task.name))
            : undefined;
        this.replays.set(task, new Replay(task, index, thread, this, arrivals));
      }
    }
    this.inboxes = team.streams.filter(({ writer }) => writer !== 0);
    team.doSpareWork = () => {
      const recorder = share.next();
      if (recorder) this.runHere(recorder);
      return recorder !== undefined;
    };
  }

  /** Whether that task's code has been taken from the model. */
  runs(name: string): boolean {
    return [...this.replays.keys()].some((task) => task.name === name);
  }

  stop(): void {
    this.share.releaseConsole();
    this.team.stop();
  }

  supply(replay: Replay): void {
    const { chunks, task } = replay;
    try {
      if (!this.hasBegun) this.begin();
      this.collect();
      const horizonNs = this.horizonNs(this.os.calendar.nowNs + task.remainingNs);
      this.grant(replay, horizonNs, chunks.length === 0);
      for (const core of this.os.cores) {
        const other = core.task && core.task !== task && this.replays.get(core.task);
        if (other) this.grant(other, horizonNs, false);
      }
      if (chunks.length === 0 && replay.thread === 0) this.runHere(this.share.recorders.get(replay.index)!);
      for (; chunks.length === 0; this.collect()) {
        this.team.waitUntil(() => this.inboxes.some((inbox) => inbox.readySlots > 0));
      }
    } catch (error) {
      // As a fault, it leaves a report of the run so far.
      throw error instanceof ThreadFailure ? new OsFault(error.message) : error;
    }
  }

  private begin(): void {
    this.hasBegun = true;
    if (this.scheme.kind === "atga+") for (const replay of this.replays.values()) this.grant(replay, Infinity, false);
  }

  /** The time up to which all cores may run, given that the model has added up delays as far as `frontNs`. */
  private horizonNs(frontNs: number): number {
    const { scheme } = this;
    const { calendar } = this.os;
    if (scheme.kind === "static") {
      const quantumNs = Math.ceil(scheme.quantumPs / PS_PER_NS);
      return (Math.floor(frontNs / quantumNs) + 1) * quantumNs;
    }
    if (scheme.kind === "atga+") return Infinity;
    if (calendar.nextNs > frontNs) return calendar.nextNs;
    return calendar.pending.reduce((ns, { timeNs }) => (timeNs > frontNs ? Math.min(ns, timeNs) : ns), Infinity);
  }

  private grant(replay: Replay, horizonNs: number, isNeeded: boolean): void {
    const { task, permit: last, takenChunks, answer, index, thread } = replay;
    const { nowNs } = this.os.calendar;
    const untilNs = task.accesses.notedNs + horizonNs - nowNs - task.remainingNs;
    const releasesNs = replay.takeNewReleasesNs();
    const isNews =
      untilNs > last.untilNs || releasesNs.length > 0 || takenChunks >= last.takenChunks + CHUNKS_PER_PERMIT;
    if (!isNews && !isNeeded && !answer) return;
    replay.permit = { nowNs, releasesNs, untilNs, takenChunks, isNeeded, answer };
    replay.answer = undefined;
    if (thread === 0) this.share.recorders.get(index)!.accept(replay.permit);
    else putPermit(streamsOf(this.team.streams, thread).permits, index, replay.permit);
  }

  private collect(): void {
    for (const inbox of this.inboxes) {
      while (inbox.readySlots > 0) this.replayOf(inbox.take()).chunks.push(takeChunk(inbox));
    }
  }

  private runHere(recorder: Recorder): void {
    this.replayOf(recorder.index).chunks.push(this.share.record(recorder));
  }

  private replayOf(index: number): Replay {
    return this.replays.get(this.os.tasks[index])!;
  }
}
