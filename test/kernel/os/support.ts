import type { OsHardware } from "../../../kernel/os/hardware.js";
import type { ChannelModel, OsModel, TaskModel } from "../../../kernel/os/model.js";
import { Os } from "../../../kernel/os/os.js";
import { POLICIES } from "../../../kernel/os/policies/index.js";
import { Kernel } from "../../../kernel/sldl/kernel.js";
import { reportOs } from "../../../glue/schedule/report.js";

export const NO_OVERHEADS = {
  schedulerNs: 0,
  contextSwitchNs: 0,
  serviceNs: 0,
  interruptEntryNs: 0,
  interruptExitNs: 0,
  tickPeriodNs: undefined,
  tickNs: 0,
};

export const every =
  (periodNs: number, offsetNs = 0) =>
  () => {
    let count = 0;
    return () => offsetNs + periodNs * count++;
  };

export const at =
  (...timesNs: number[]) =>
  () => {
    const left = [...timesNs];
    return () => left.shift() ?? Infinity;
  };

export function task(
  name: string,
  priority: number,
  body: TaskModel["body"],
  more: Partial<TaskModel> = {},
): TaskModel {
  const { periodNs = Infinity } = more;
  const arrivals = periodNs < Infinity ? every(periodNs) : more.on ? undefined : at(0);
  return {
    name,
    priority,
    body,
    arrivals,
    periodNs,
    relativeDeadlineNs: periodNs,
    budgetNs: typeof body === "number" ? body : NaN,
    affinity: [0],
    ...more,
  };
}

export function channel(
  name: string,
  kind: ChannelModel["kind"],
  users: string[],
  more: Partial<ChannelModel> = {},
): ChannelModel {
  return { name, kind, users, count: 0, protocol: "none", ...more };
}

export const policy = (name: string, sliceNs?: number) => POLICIES[name]({ sliceNs });

/** `ends` has the end of each job, by task. */
export function simulate(model: Partial<OsModel> & Pick<OsModel, "tasks">, hardware: OsHardware = {}) {
  const defaults = {
    coreCount: 1,
    durationNs: 1000,
    seed: 1,
    policy: policy("fixed-priority"),
    queue: "partitioned",
    balances: false,
    advance: { mode: "exact" },
  } as const;
  const kernel = new Kernel();
  const ends = Object.fromEntries(model.tasks.map(({ name }) => [name, [] as number[]]));
  const spans: { core: number; kind: string; name: string; startNs: number; endNs: number }[] = [];
  const os = new Os(
    { ...defaults, overheads: NO_OVERHEADS, channels: [], interrupts: [], timers: [], ...model },
    kernel,
    { onJob: ({ task, endNs }) => void ends[task].push(endNs), onSpan: (span) => void spans.push(span) },
    hardware,
  );
  kernel.run();
  for (const core of os.cores) core.endSpan();
  return { ...reportOs(os), ends, spans };
}
