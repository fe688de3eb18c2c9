import { OsFault } from "./fault.js";
import type { Task } from "./task.js";

/** For a task that has just begun to wait. It is a deadlock if all that could help it wait too, and some for it. */
export function requireNoDeadlock(first: Task): void {
  if (helpersOf(first)?.every(({ waitsFor }) => waitsFor !== undefined) !== true) return;
  const reachedFrom = new Map<Task, Task | undefined>([[first, undefined]]);
  let last: Task | undefined;
  for (const task of reachedFrom.keys()) {
    const helpers = helpersOf(task);
    if (!helpers) return;
    if (helpers.includes(first)) last ??= task;
    for (const helper of helpers) if (!reachedFrom.has(helper)) reachedFrom.set(helper, task);
  }
  if (!last) return;
  const cycle: Task[] = [];
  for (let task: Task | undefined = last; task; task = reachedFrom.get(task)) cycle.unshift(task);
  const links = cycle.map(
    (task, index) =>
      `${task.name} waits for ${task.waitsFor!.description}, and so for ${(cycle[index + 1] ?? first).name}`,
  );
  throw new OsFault(`deadlock: ${links.join("; ")}`, "deadlock");
}

function helpersOf(task: Task): readonly Task[] | undefined {
  return task.waitsFor?.helpers(task);
}
