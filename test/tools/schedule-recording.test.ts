import { expect, test } from "vitest";
import { GanttRecorder } from "../../tools/schedule/gantt-recorder.js";
import { ResponseLog } from "../../tools/schedule/response-error.js";
import { TraceWriter } from "../../glue/trace/trace-writer.js";
import { Workplace } from "./tandem.js";

/** Job N runs for 4 ns from 10 N. */
function record(recorder: GanttRecorder, jobCount: number, isLate: (job: number) => boolean) {
  for (let job = 0; job < jobCount; job++) {
    const [releaseNs, endNs] = [10 * job, 10 * job + 4];
    recorder.onSpan({ core: 0, kind: "task", name: "t", startNs: releaseNs, endNs });
    recorder.onJob({ task: "t", job, releaseNs, endNs, deadlineNs: releaseNs + (isLate(job) ? 3 : 4) });
  }
  return recorder.windows(10 * jobCount);
}

test("of a long run, only the start and the first miss are kept", () => {
  const [start, miss, ...others] = record(new GanttRecorder(), 100_000, (job) => job >= 50_000);
  expect([start.fromNs, start.toNs, start.spans.length, start.jobs.length, others]).toEqual([0, 794, 80, 80, []]);
  expect(miss).toMatchObject({
    fromNs: 499_996,
    toNs: 500_006,
    spans: [{ startNs: 500_000 }],
    jobs: [{ job: 50_000 }],
  });
});

test("a chosen window has what overlaps it, and ends when it is full", () => {
  const chosen = [
    { fromNs: 22, toNs: 41 },
    { fromNs: 0, toNs: 1e9 },
    { fromNs: 1e9, toNs: 2e9 },
  ];
  const [small, large, unreached] = record(new GanttRecorder(chosen), 30_000, () => true);
  expect([small.isCut, small.spans.map(({ startNs }) => startNs)]).toEqual([false, [20, 30, 40]]);
  expect([large.isCut, large.toNs, large.spans.length]).toEqual([true, 99_994, 10_000]);
  expect(unreached).toMatchObject({ toNs: 1e9, spans: [] });
});

test("the response error is a mean over the jobs that end in both runs", () => {
  const { folder } = new Workplace();
  const errorOf = (isReference: boolean, responses: Record<string, number[]>) => {
    const log = new ResponseLog(folder, isReference);
    for (const [task, all] of Object.entries(responses)) {
      all.forEach((endNs, job) => log.add({ task, job, releaseNs: 0, endNs, deadlineNs: Infinity }));
    }
    return log.finish();
  };
  const rising = Array.from({ length: 2048 }, (_, job) => 10 * (job + 1));
  expect(errorOf(true, { "../a": rising, b: [100, 100, 100] })).toBe(0);
  const other = { "../a": [...rising.map((ns) => 1.5 * ns), 7], b: [90, 130], c: [5] };
  expect(errorOf(false, other)).toBeCloseTo((2048 * 50 + 10 + 30) / 2050, 9);
});

test("a trace keeps every nanosecond of 100 days", () => {
  let text = "";
  const trace = new TraceWriter((more) => (text += more));
  trace.slice(trace.addTrack("Cores", "core 0"), "task", "t", 8_639_999_999_999_993, 8_640_000_000_000_000);
  trace.end();
  expect(text).toContain('"ts":8639999999999.993,"dur":0.007}');
  expect(JSON.parse(text).traceEvents).toHaveLength(3);
});
