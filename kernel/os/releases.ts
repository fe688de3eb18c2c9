import type { Calendar } from "./calendar.js";
import { OsFault } from "./fault.js";
import type { Observer } from "./model.js";
import type { Scheduler } from "./scheduler.js";
import { State, type Obstacle, type Task } from "./task.js";

const MAX_WAITING_RELEASES = 1024;

/** The jobs that one task has forked, and that have not ended. */
export class Children implements Obstacle {
  readonly description = "its children";
  readonly jobs: Task[] = [];

  constructor(readonly parent: Task) {}

  helpers(): readonly Task[] {
    return this.jobs;
  }
}

/** Begins and ends one task's jobs. Releases of its own are drawn only when it needs them, so a backlog takes no memory. */
export class Releases {
  lost = 0;
  private nextNs = Infinity;
  private readonly waiting: { timeNs: number; forkedBy: Children | undefined }[] = [];
  private forkedBy: Children | undefined = undefined;

  constructor(
    readonly task: Task,
    private readonly arrivals: (() => number) | undefined,
    private readonly os: { calendar: Calendar; scheduler: Scheduler; observer: Observer; durationNs: number },
  ) {
    task.releases = this;
    task.alarm = os.calendar.make(
      () => (task.state === State.idle ? this.begin(this.nextNs) : os.scheduler.wake(task, task.result)),
      task,
    );
    this.planNext();
  }

  get hasOwn(): boolean {
    return this.arrivals !== undefined;
  }

  /** By an interrupt, a timer or a fork. The response counts from `timeNs`. */
  release(timeNs: number, forkedBy?: Children): void {
    if (timeNs >= this.os.durationNs) return;
    if (this.waiting.length === MAX_WAITING_RELEASES) return void this.lost++;
    forkedBy?.jobs.push(this.task);
    this.waiting.push({ timeNs, forkedBy });
    if (this.task.state === State.idle) this.planNext();
  }

  end(): void {
    const { task, forkedBy } = this;
    const { calendar, scheduler, observer } = this.os;
    const { nowNs } = calendar;
    if (task.held.length > 0)
      throw new OsFault(`a job of ${task.name} ends while it holds ${task.held[0].description}`);
    task.responses.add(nowNs - task.releaseNs);
    if (nowNs > task.deadlineNs) task.missed++;
    observer.onJob?.({
      task: task.name,
      job: task.job,
      releaseNs: task.releaseNs,
      endNs: nowNs,
      deadlineNs: task.deadlineNs,
    });
    scheduler.leaveCore(task, State.idle);
    if (forkedBy) {
      forkedBy.jobs.splice(forkedBy.jobs.indexOf(task), 1);
      if (forkedBy.jobs.length === 0 && forkedBy.parent.waitsFor === forkedBy) scheduler.wake(forkedBy.parent);
    }
    this.planNext();
  }

  /** At the end of the run: the jobs that have been released and have not ended. It uses the releases up. */
  countUnfinished(endNs: number): { jobs: number; missed: number } {
    const { task, arrivals } = this;
    const counts = { jobs: 0, missed: 0 };
    const count = (releaseNs: number): void => {
      counts.jobs++;
      if (releaseNs + task.relativeDeadlineNs <= endNs) counts.missed++;
    };
    if (task.state !== State.idle) count(task.releaseNs);
    for (const { timeNs } of this.waiting) count(timeNs);
    if (!arrivals) return counts;
    for (let timeNs = task.state === State.idle ? this.nextNs : arrivals(); timeNs < endNs; timeNs = arrivals())
      count(timeNs);
    return counts;
  }

  private planNext(): void {
    if (this.arrivals) {
      this.nextNs = this.arrivals();
      if (this.nextNs < this.os.durationNs) this.os.calendar.setAtTick(this.task.alarm, this.nextNs);
    } else if (this.waiting.length > 0) {
      const { timeNs, forkedBy } = this.waiting.shift()!;
      this.forkedBy = forkedBy;
      this.begin(timeNs);
    }
  }

  private begin(releaseNs: number): void {
    const { task } = this;
    const { body } = task;
    task.job++;
    task.releaseNs = releaseNs;
    task.deadlineNs = releaseNs + task.relativeDeadlineNs;
    task.slices = 0;
    task.steps = undefined;
    task.isDone = typeof body === "number";
    task.remainingNs = typeof body === "number" ? body : 0;
    if (this.os.scheduler.rankAnew(task)) this.os.scheduler.wake(task);
  }
}
