import type { Core } from "./core.js";

/**
 * The cache accesses that a task's code has noted ahead of time (MOOC). Each lies at a distance from the end of what has
 * been noted, so neither preemption nor a miss has to move it.
 */
export class AccessList {
  /** Of all that the task has been told to execute, without penalties. */
  notedNs = 0;
  private readonly entries: number[] = [];
  private head = 0;

  get length(): number {
    return (this.entries.length - this.head) / 3;
  }

  add(address: number, writes: boolean): void {
    this.entries.push(this.notedNs, address, Number(writes));
  }

  /** How much execution comes after the next access. */
  get followingNs(): number {
    return this.notedNs - this.entries[this.head];
  }

  commit(penaltyNs: (address: number, writes: boolean) => number): number {
    const { entries, head } = this;
    const ns = penaltyNs(entries[head + 1], entries[head + 2] === 1);
    this.head += 3;
    if (this.head === entries.length) this.head = entries.length = 0;
    return ns;
  }
}

/** Commits, in the order of their times, the accesses that running tasks reach in the `elapsedNs` to come. */
export function commitAccesses(
  cores: readonly Core[],
  elapsedNs: number,
  penaltyNs: (core: number, address: number, writes: boolean) => number,
): void {
  for (;;) {
    let first: Core | undefined;
    let firstNs = Infinity;
    for (const core of cores) {
      const task = core.executing;
      if (!task || task.accesses.length === 0) continue;
      const ns = task.remainingNs - task.accesses.followingNs;
      if (ns <= elapsedNs && ns < firstNs) [first, firstNs] = [core, ns];
    }
    if (!first) return;
    const { index, executing } = first;
    executing!.remainingNs += executing!.accesses.commit((address, writes) => penaltyNs(index, address, writes));
  }
}
