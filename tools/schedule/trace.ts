import type { TraceWriter, Track } from "../../glue/trace/trace-writer.js";
import type { Observer } from "./events.js";

/** What each core does, when each task executes, and each job from its release to its end. */
export function traceSchedule(trace: TraceWriter): Observer {
  const tracksOf = (group: string): ((name: string) => Track) => {
    const tracks = new Map<string, Track>();
    return (name) => tracks.get(name) ?? tracks.set(name, trace.addTrack(group, name)).get(name)!;
  };
  const [coreTrack, taskTrack] = [tracksOf("Cores"), tracksOf("Tasks")];
  return {
    onSpan({ core, kind, name, startNs, endNs }) {
      trace.slice(coreTrack(`core ${core}`), kind, name, startNs, endNs);
      if (kind === "task") trace.slice(taskTrack(name), "execution", name, startNs, endNs, { core });
    },
    onJob({ task, job, releaseNs, endNs, deadlineNs }) {
      const missed = endNs > deadlineNs;
      trace.instant(taskTrack(task), "release", "release", releaseNs, { job });
      if (missed) trace.instant(taskTrack(task), "miss", "deadline missed", deadlineNs, { job });
      trace.interval("Jobs", "job", task, releaseNs, endNs, { job, missed });
    },
  };
}
