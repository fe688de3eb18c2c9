/** What `schedule` has saved must look like this. */
import { z } from "zod";
import { listOf } from "../../glue/json-file.js";
import {
  conditions,
  count,
  format,
  latency,
  measure,
  platform,
  rowsAreNumbered,
  seconds,
  settings,
  shardable,
  shardableRow,
} from "./schema-parts.js";

const time = measure.nullable();

const task = z.looseObject({
  name: z.string(),
  jobs: count,
  finished: count,
  missed: count,
  lost: count,
  responseNs: z.looseObject({ min: time, mean: time, p50: time, p90: time, p99: time, max: time }),
  jitterNs: time,
  preemptions: count,
  migrations: count,
});

const core = z.looseObject({
  use: measure,
  taskNs: measure,
  handlerNs: measure,
  overheadNs: measure,
  fallbackNs: measure,
});

const report = z.looseObject({
  format,
  kind: z.literal("schedule"),
  name: z.string(),
  policy: z.string(),
  advance: z.string(),
  outcome: z.enum(["finished", "deadlock", "fault", "timeout", "interrupted"]),
  exitCode: z.int(),
  problem: z.string().optional(),
  simulatedNs: measure,
  hostSeconds: seconds,
  kernelWaits: count,
  tasks: listOf(task),
  cores: listOf(core, z.array(z.unknown()).min(1)),
  interrupts: listOf(z.looseObject({ name: z.string(), handled: count, merged: count, latencyNs: latency.nullable() })),
  platform: platform.optional(),
});

const span = z.object({
  core: count,
  kind: z.enum(["task", "handler", "overhead"]),
  name: z.string(),
  startNs: measure,
  endNs: measure,
});
const job = z.object({ task: z.string(), job: count, releaseNs: measure, endNs: measure, deadlineNs: time });
const window = z.object({
  subject: z.enum(["start", "miss", "chosen"]),
  fromNs: measure,
  toNs: measure,
  isCut: z.boolean(),
  spans: listOf(span),
  jobs: listOf(job),
});

export const schedule = report.extend({ settings: settings.optional(), gantt: listOf(window).optional() });

const row = z.looseObject({
  name: z.string(),
  settings,
  report: report.optional(),
  problem: z.string().optional(),
  responseErrorPercent: measure.optional(),
  conditions: conditions.optional(),
  ...shardableRow,
});

export const scheduleSweep = z
  .looseObject({
    format,
    kind: z.literal("schedule-sweep"),
    ...shardable,
    complete: z.boolean(),
    rows: listOf(row),
  })
  .refine(...rowsAreNumbered);
