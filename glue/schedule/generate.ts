/** Random periodic task sets, as in section 3.2 of Razaghi's dissertation. */
import { MAX_CORES } from "../../kernel/os/model.js";
import { randomFrom } from "../../kernel/os/random.js";
import { InputError } from "../../iss/errors.js";
import { checkChoice, checkInteger } from "../options.js";
import type { TaskSetSpec } from "./file/spec.js";

type Range = readonly [from: number, below: number];

const PERIODS_US: Range = [10_000, 100_001];
const TASK_UTILISATIONS = { S: [0.001, 0.1], M: [0.001, 0.4], L: [0.1, 0.4] } as const;
const CORE_UTILISATIONS = { light: [0.3, 0.6], medium: [0.6, 0.8], heavy: [0.8, 1] } as const;
/** With 30 cores, the set still has fewer tasks than a file may have. */
const MAX_TASKS_PER_CORE = 300;
const MAX_UTILISATION = 4;

export interface GeneratorOptions {
  /** Of small, mixed or large tasks. */
  kind: keyof typeof TASK_UTILISATIONS;
  /** Of each core. The last task is cut short to meet a number. */
  load: keyof typeof CORE_UTILISATIONS | number;
  cores?: number;
  seed?: number;
  /** For each core. It may leave the load lower. */
  maxTasks?: number;
}

interface Drawn {
  core: number;
  periodUs: number;
  executionUs: number;
}

export function generateTaskSet(options: GeneratorOptions): TaskSetSpec {
  const { kind, load, cores = 1, seed = 1, maxTasks = MAX_TASKS_PER_CORE } = options;
  checkChoice("the kind", kind, Object.keys(TASK_UTILISATIONS));
  if (typeof load !== "number") checkChoice("the load", load, Object.keys(CORE_UTILISATIONS));
  else if (!(load >= 0.001 && load <= MAX_UTILISATION)) {
    throw new InputError(`a core's utilisation must be from 0.001 to ${MAX_UTILISATION}, not ${load}`);
  }
  checkInteger("the number of cores", cores, 1, MAX_CORES);
  checkInteger("the seed", seed, 0, 2 ** 32 - 1);
  checkInteger("the most tasks for a core", maxTasks, 1, MAX_TASKS_PER_CORE);

  const drawn = Array.from({ length: cores }, (_, core) => fillCore(core, { kind, load, seed, maxTasks })).flat();
  drawn.sort((a, b) => a.periodUs - b.periodUs);
  return {
    cores,
    duration: "10s",
    policy: "fixed-priority",
    tasks: drawn.map(({ core, periodUs, executionUs }, index) => ({
      name: `t${index + 1}`,
      period: `${periodUs}us`,
      execution: `${executionUs}us`,
      priority: drawn.length - index,
      ...(cores > 1 && { affinity: [core] }),
    })),
  };
}

function fillCore(core: number, { kind, load, seed, maxTasks }: Required<Omit<GeneratorOptions, "cores">>): Drawn[] {
  const random = randomFrom(`${seed} ${core} ${kind} ${load}`);
  const within = ([from, below]: Range): number => from + random() * (below - from);
  const tasks: Drawn[] = [];
  let total = 0;
  while (tasks.length < maxTasks && (typeof load === "number" || total < CORE_UTILISATIONS[load][0])) {
    const periodUs = Math.floor(within(PERIODS_US));
    const executionUs = Math.ceil(periodUs * within(TASK_UTILISATIONS[kind]));
    const after = total + executionUs / periodUs;
    if (typeof load === "number" && after >= load) {
      const restUs = Math.floor((load - total) * periodUs);
      return restUs > 0 ? [...tasks, { core, periodUs, executionUs: restUs }] : tasks;
    }
    // Each range is wider than the smallest task, so another draw will fit.
    if (typeof load !== "number" && after >= CORE_UTILISATIONS[load][1]) continue;
    tasks.push({ core, periodUs, executionUs });
    total = after;
  }
  return tasks;
}
