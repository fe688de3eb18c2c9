import type { Core } from "./core.js";
import { Heap } from "./heap.js";
import { precedes, type Task } from "./task.js";

/** The ready tasks of one core, or of all. */
export class RunQueue {
  readonly ready = new Heap<Task>(precedes);
  readonly tasks = new Set<Task>();

  constructor(readonly cores: readonly Core[]) {
    for (const core of cores) core.queue = this;
  }

  askForDecision(): void {
    for (const core of this.cores) core.needsDecision = true;
  }

  /** Gives the best tasks to the `open` cores. `dispatch` puts a task that it displaces back into `ready`. */
  decide(open: readonly Core[], preempts: boolean, dispatch: (task: Task, core: Core) => void): void {
    const { ready } = this;
    let passedOver: Task[] | undefined;
    for (let task; (task = ready.first) !== undefined;) {
      let best: Core | undefined;
      let isWanted = false;
      for (const core of open) {
        if (core.task !== undefined && !(preempts && precedes(task, core.task))) continue;
        isWanted = true;
        if (task.mayRunOn(core) && (best === undefined || isBetterPlace(core, best, task))) best = core;
      }
      if (!isWanted) break;
      ready.remove(task);
      if (best) dispatch(task, best);
      else (passedOver ??= []).push(task);
    }
    if (passedOver) for (const task of passedOver) ready.add(task, task.rank);
  }
}

/** Its last core if that is idle, then any idle one, then the one with the least urgent task. */
function isBetterPlace(core: Core, rival: Core, task: Task): boolean {
  if (core.task === undefined) return rival.task !== undefined || core === task.core;
  return rival.task !== undefined && precedes(rival.task, core.task);
}
