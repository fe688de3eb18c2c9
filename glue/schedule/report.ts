import type { Advance } from "../../kernel/os/model.js";
import type { Os } from "../../kernel/os/os.js";
import type { Releases } from "../../kernel/os/releases.js";
import type { ScheduleReport, TaskReport } from "../schedule-api.js";

const UNITS: [string, number][] = [
  ["s", 1e9],
  ["ms", 1e6],
  ["us", 1e3],
  ["ns", 1],
];

export function reportOs(
  os: Os,
): Pick<ScheduleReport, "advance" | "simulatedNs" | "kernelWaits" | "tasks" | "cores" | "interrupts"> {
  const { nowNs } = os.calendar;
  return {
    advance: describeAdvance(os.model.advance),
    simulatedNs: nowNs,
    kernelWaits: os.kernelWaits,
    tasks: os.releases.map((releases) => reportTask(releases, nowNs)),
    cores: os.cores.map(({ times }) => ({
      use: (times.taskNs + times.handlerNs + times.overheadNs) / (nowNs || 1),
      ...times,
    })),
    interrupts: os.interrupts.all.map(
      ({ model: { name }, counts: { handled, merged, totalLatencyNs, maxLatencyNs } }) => ({
        name,
        handled,
        merged,
        latencyNs: handled > 0 ? { mean: totalLatencyNs / handled, max: maxLatencyNs } : null,
      }),
    ),
  };
}

function reportTask(releases: Releases, endNs: number): TaskReport {
  const { task, lost } = releases;
  const { name, responses, preemptions, migrations } = task;
  const unfinished = releases.countUnfinished(endNs);
  const ifAny = (ns: number): number | null => (responses.count > 0 ? ns : null);
  const [p50, p90, p99] = [50, 90, 99].map((percent) => ifAny(responses.percentileNs(percent)));
  return {
    name,
    jobs: responses.count + unfinished.jobs + lost,
    finished: responses.count,
    missed: task.missed + unfinished.missed + lost,
    lost,
    responseNs: {
      min: ifAny(responses.minNs),
      mean: ifAny(responses.meanNs),
      p50,
      p90,
      p99,
      max: ifAny(responses.maxNs),
    },
    jitterNs: ifAny(responses.maxNs - responses.minNs),
    preemptions,
    migrations,
  };
}

/** As a task set would give it. */
function describeAdvance(advance: Advance): string {
  const time = (ns: number): string => {
    const [unit, unitNs] = UNITS.find(([, each]) => ns % each === 0)!;
    return `${ns / unitNs}${unit}`;
  };
  if (advance.mode === "exact") return "exact";
  if (advance.mode === "live") return advance.stepNs === undefined ? "live" : `live:${time(advance.stepNs)}`;
  if (advance.mode !== "atga") return `${advance.mode}:${time(advance.granularityNs)}`;
  return `atga:fallback=${advance.granularityNs ? time(advance.granularityNs) : "event"},accumulate=${advance.accumulates ? "on" : "off"}`;
}
