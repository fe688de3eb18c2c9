/** Keeps the few stretches of a run that a Gantt chart shows. Its memory is bounded, however long the run. */
import type { EndedJob, Observer, Span } from "./events.js";

/** As much as can be told apart on a page. */
const START_LIMITS = { spans: 1000, jobs: 80 };
const MISS_LIMITS = { spans: 3000, jobs: 3000 };
const CHOSEN_LIMITS = { spans: 10_000, jobs: 10_000 };
/** How far the recorder can look back when a job turns out to be late. */
const rememberedEvents = 2000;
/** Jobs that were waiting at a window's end are told later. In an overload there is no end to them. */
const maxLateEntries = 2000;

export interface Stretch {
  fromNs: number;
  toNs: number;
}

export type GanttJob = Omit<EndedJob, "deadlineNs"> & { deadlineNs: number | null };

export interface GanttWindow extends Stretch {
  subject: "start" | "miss" | "chosen";
  /** Whether it ends early, because it was full. */
  isCut: boolean;
  /** Both may reach beyond the window. */
  spans: Span[];
  jobs: GanttJob[];
}

class WindowRecorder {
  readonly window: GanttWindow;

  constructor(
    subject: GanttWindow["subject"],
    stretch: Stretch,
    private readonly limits: { spans: number; jobs: number },
  ) {
    this.window = { subject, ...stretch, isCut: false, spans: [], jobs: [] };
  }

  add(event: Span | EndedJob): void {
    const { fromNs, toNs, spans, jobs } = this.window;
    if ("core" in event) {
      if (event.startNs < toNs && event.endNs > fromNs) this.keep(spans, event, this.limits.spans);
    } else if (event.releaseNs < toNs && event.endNs >= fromNs) {
      const deadlineNs = Number.isFinite(event.deadlineNs) ? event.deadlineNs : null;
      this.keep(jobs, { ...event, deadlineNs }, this.limits.jobs);
    }
  }

  private keep<Entry extends { endNs: number }>(entries: Entry[], entry: Entry, limit: number): void {
    const { window } = this;
    if (entries.length < limit + maxLateEntries) entries.push(entry);
    if (entries.length < limit || entry.endNs >= window.toNs || entry.endNs <= window.fromNs) return;
    window.toNs = entry.endNs;
    window.isCut = true;
  }
}

export class GanttRecorder implements Observer {
  private readonly recorders: WindowRecorder[];
  /** A ring. There is none once the first miss has been seen, or if the user has chosen. */
  private recent: (Span | EndedJob)[] | undefined;
  private eventCount = 0;

  constructor(chosen: Stretch[] = []) {
    this.recorders = chosen.map((stretch) => new WindowRecorder("chosen", stretch, CHOSEN_LIMITS));
    if (chosen.length > 0) return;
    this.recorders.push(new WindowRecorder("start", { fromNs: 0, toNs: Infinity }, START_LIMITS));
    this.recent = [];
  }

  onSpan(span: Span): void {
    this.add(span);
  }

  onJob(job: EndedJob): void {
    this.add(job);
    if (this.recent && job.endNs > job.deadlineNs) this.recordAround(job, this.recent);
  }

  /** A window that the run did not reach has no length. */
  windows(simulatedNs: number): GanttWindow[] {
    return this.recorders.map(({ window }) => ({
      ...window,
      toNs: Math.max(window.fromNs, Math.min(window.toNs, simulatedNs)),
    }));
  }

  private add(event: Span | EndedJob): void {
    for (const recorder of this.recorders) recorder.add(event);
    if (this.recent) this.recent[this.eventCount++ % rememberedEvents] = event;
  }

  private recordAround({ releaseNs, endNs }: EndedJob, ring: (Span | EndedJob)[]): void {
    const oldest = this.eventCount % rememberedEvents;
    const events = [...ring.slice(oldest), ...ring.slice(0, oldest)];
    const knownFromNs = this.eventCount > rememberedEvents ? events[0].endNs : 0;
    const fromNs = Math.max(knownFromNs, releaseNs - (endNs - releaseNs));
    const toNs = endNs + Math.ceil(Math.min(endNs - releaseNs, endNs - fromNs) / 2);
    const recorder = new WindowRecorder("miss", { fromNs, toNs }, MISS_LIMITS);
    for (const event of events) recorder.add(event);
    this.recorders.push(recorder);
    this.recent = undefined;
  }
}
