import type { Observer } from "./model.js";
import type { RunQueue } from "./run-queue.js";
import type { Task } from "./task.js";

type Span = Parameters<NonNullable<Observer["onSpan"]>>[0];

/** One core of the host-compiled processor. */
export class Core {
  queue!: RunQueue;
  task: Task | undefined = undefined;
  /** It runs in place of the task. */
  handler: Task | undefined = undefined;
  /** The task that has executed last, unless the core has idled since. */
  previous: Task | undefined = undefined;
  overheadNs = 0;
  /** It waits for the bus. */
  isStalled = false;
  needsDecision = false;
  owedTicks = 0;
  /** For a policy with slots: the last one that it has begun, and when. */
  slot = -1;
  slotBegunNs = -1;

  /** The end of its present step. Before it, the OS can only act on it if it `isInterruptible`. */
  dueNs = Infinity;
  isInterruptible = true;
  isInFallback = false;

  readonly times = { taskNs: 0, handlerNs: 0, overheadNs: 0, fallbackNs: 0 };
  /** For the observer. */
  overheadName = "";
  handlerName = "";
  private span: Span | undefined = undefined;

  constructor(
    readonly index: number,
    private readonly onSpan: Observer["onSpan"],
  ) {}

  /** Whose execution time passes now. */
  get executing(): Task | undefined {
    return this.overheadNs > 0 || this.isStalled ? undefined : (this.handler ?? this.task);
  }

  /** Whether the OS can give it something else to do. */
  isOpenAt(nowNs: number): boolean {
    if (this.overheadNs > 0 || this.isStalled || this.handler !== undefined) return false;
    return this.task === undefined || this.isInterruptible || this.dueNs <= nowNs;
  }

  addOverhead(name: string, ns: number): void {
    if (ns === 0) return;
    this.overheadName = this.overheadNs > 0 ? `${this.overheadName} and ${name}` : name;
    this.overheadNs += ns;
  }

  /** The time does not reach beyond its step. */
  spend(startNs: number, ns: number): void {
    const { times, handler, task } = this;
    if (this.overheadNs > 0) {
      this.overheadNs -= ns;
      times.overheadNs += ns;
      if (this.onSpan) this.extendSpan("overhead", this.overheadName, startNs, ns);
    } else if (handler !== undefined) {
      if (!this.isStalled) handler.remainingNs -= ns;
      times.handlerNs += ns;
      if (this.onSpan) this.extendSpan("handler", this.handlerName, startNs, ns);
    } else if (task !== undefined) {
      if (!this.isStalled) task.remainingNs -= ns;
      task.sliceLeftNs -= ns;
      times.taskNs += ns;
      if (this.isInFallback) times.fallbackNs += ns;
      if (this.onSpan) this.extendSpan("task", task.name, startNs, ns);
    } else {
      this.previous = undefined;
      this.endSpan();
    }
  }

  endSpan(): void {
    if (this.span === undefined) return;
    this.onSpan!(this.span);
    this.span = undefined;
  }

  private extendSpan(kind: Span["kind"], name: string, startNs: number, ns: number): void {
    if (this.span?.kind !== kind || this.span.name !== name) this.endSpan();
    (this.span ??= { core: this.index, kind, name, startNs, endNs: startNs }).endNs += ns;
  }
}
