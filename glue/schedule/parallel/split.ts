/** Decides whether threads can share a task set's work, and gives each of them some cores. */
import type { Os } from "../../../kernel/os/os.js";
import { loadOf } from "../../../kernel/os/scheduler.js";
import type { Body } from "../../../kernel/os/task-api.js";
import type { ScheduleOptions } from "../../schedule-api.js";
import { oneThreadBecause, type Scheme } from "../../threads/options.js";
import { Team } from "../../threads/team.js";
import type { TaskSet } from "../description.js";
import { withHostStreams } from "../outputs.js";
import { Coordinator } from "./coordinator.js";
import { Share } from "./share.js";
import type { WorkOrder } from "./worker.js";

/** Cores, and those of their tasks that have work for the host. */
interface Group {
  cores: number[];
  tasks: number[];
  load: number;
}

/** Without a result, the run stays as it is, and a warning has said why. */
export async function split(
  os: Os,
  taskSet: TaskSet,
  options: ScheduleOptions & { jobs: number; scheme: Scheme; isOutOfTime: () => boolean },
): Promise<Coordinator | undefined> {
  const { jobs, scheme, root, isOutOfTime } = options;
  const cores = coresWithWork(os, taskSet);
  const obstacle = obstacleIn(taskSet, cores.length);
  if (obstacle) return void options.onWarning?.(oneThreadBecause(obstacle));

  const groups = balance(cores, Math.min(jobs, cores.length));
  const { seed, durationNs, image, clockHz, platform, codeSources } = taskSet;
  const shares = groups.map(({ tasks }) => ({
    ...{ seed, durationNs, image, clockHz, root, hasPlatform: platform !== undefined },
    tasks: tasks.map((index) => ({ index, name: taskSet.tasks[index].name, source: codeSources[index] })),
  }));
  const labels = groups.map(({ cores }) => `${cores.length > 1 ? "the cores" : "core"} ${cores.join(", ")}`);
  const writers = groups.flatMap((_, thread) => (thread > 0 ? [0, thread] : []));
  const readers = groups.flatMap((_, thread) => (thread > 0 ? [thread, 0] : []));
  const order: WorkOrder = { origin: taskSet.origin, shares };
  const team = Team.start("schedule", order, labels, writers, readers);
  const bodies = groups[0].tasks.map((index) => taskSet.tasks[index].body as Body);
  const share = await Share.load(shares[0], bodies, isOutOfTime);
  const tasksByThread = groups.map(({ tasks }) => tasks);
  return new Coordinator(os, team, share, scheme, withHostStreams(options), tasksByThread);
}

function coresWithWork({ cores, tasks: all }: Os, { withWork }: TaskSet): Group[] {
  return cores
    .map(({ index: core, queue }) => {
      const tasks = [...all.keys()].filter((index) => all[index].queue === queue && withWork.has(all[index].name));
      return { cores: [core], tasks, load: tasks.reduce((sum, index) => sum + loadOf(all[index]), 0) };
    })
    .filter(({ tasks }) => tasks.length > 0);
}

function obstacleIn({ coreCount, queue, balances, isolated, origin }: TaskSet, busyCores: number): string | undefined {
  if (coreCount === 1) return "the task set has one core";
  if (queue === "global") return "a global queue moves tasks between cores";
  if (balances) return "balancing moves tasks between cores";
  if (busyCores === 0) return "no task has code or calls a function, so there is no work to share";
  if (busyCores === 1) return "only one core has tasks with code or functions";
  try {
    structuredClone(origin);
  } catch {
    return "a function that is given to the library cannot move to another thread; name its file instead";
  }
  if (!isolated) return "tasks may share variables or the image's memory; isolated: true gives each its own";
  return undefined;
}

/** The heaviest cores go first, each to the least loaded thread. Thread 0 has the model too, so it gets the least. */
function balance(cores: Group[], threads: number): Group[] {
  const groups = Array.from({ length: threads }, (): Group => ({ cores: [], tasks: [], load: 0 }));
  for (const {
    cores: [core],
    tasks,
    load,
  } of cores.toSorted((a, b) => b.load - a.load)) {
    const lightest = groups.reduce((best, group) => (group.load < best.load ? group : best));
    lightest.cores = [...lightest.cores, core].sort((a, b) => a - b);
    lightest.tasks.push(...tasks);
    lightest.load += load;
  }
  return groups.sort((a, b) => a.load - b.load);
}
