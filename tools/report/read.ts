/** Reads saved reports. Keys that are not known here are kept. */
import { z } from "zod";
import { imageSchema, listOf, readJsonFile, stringsSchema as strings } from "../../glue/json-file.js";
import { outcomeSchema, profileSchema as profile } from "../../glue/profile/file.js";
import { EXACT_SYNC } from "../sweep/setup.js";
import { type Report, reportsIn, type Saved } from "./saved.js";
import { schedule, scheduleSweep } from "./schedule-schema.js";
import { conditions, count, format, latency, measure, peripherals, platform, settings } from "./schema-parts.js";
import { figure, rate, rowsAreNumbered, seconds, shardable, shardableRow } from "./schema-parts.js";

const pickedFunction = z.looseObject({
  name: z.string(),
  core: z.string().optional(),
  engine: z.enum(["translated", "assemblyscript", "c", "wasm"]),
  timing: z.string(),
  calls: count,
  cycles: count,
  sampledCalls: count.optional(),
  expectedErrorPercent: measure.optional(),
});

const row = z.looseObject({
  native: strings,
  engine: z.string().default("unknown"),
  timing: z.string(),
  sync: z.string().default(EXACT_SYNC),
  platform: z.string().optional(),
  settings: settings.optional(),
  cycles: count.nullable(),
  errorPercent: figure.nullable(),
  expectedErrorPercent: measure.optional(),
  latencyNs: latency.optional(),
  latencyErrorNs: figure.optional(),
  latencyErrorPercent: figure.optional(),
  hostSeconds: seconds.nullable(),
  compileSeconds: measure.optional(),
  speedup: rate.nullable(),
  outputMatches: z.boolean(),
  problem: z.string().optional(),
  functions: listOf(pickedFunction.extend({ referenceCycles: count, errorPercent: figure.nullable() })).optional(),
  verifiedCalls: count.optional(),
  command: z.string().optional(),
  conditions: conditions.optional(),
  ...shardableRow,
});

const sweep = z
  .looseObject({
    format,
    kind: z.literal("sweep"),
    image: imageSchema.optional(),
    cpu: z.string().optional(),
    args: strings.optional(),
    ...shardable,
    complete: z.boolean().default(true),
    builds: listOf(z.object({ files: strings, seconds: measure })).default([]),
    rows: listOf(row),
    maxErrorPercent: measure.optional(),
    recommended: listOf(count).optional(),
  })
  .refine(...rowsAreNumbered);

const run = z.looseObject({
  format,
  kind: z.literal("run"),
  image: imageSchema,
  cpu: z.string(),
  clockHz: rate,
  outcome: outcomeSchema,
  exitCode: z.int(),
  cycles: count,
  instructions: count,
  nativeInstructions: count,
  hostSeconds: seconds,
  translationSeconds: measure,
  functions: listOf(pickedFunction),
  expectedErrorPercent: measure.optional(),
  verifiedCalls: count.optional(),
  fault: z.looseObject({ message: z.string(), address: count, callChain: strings }).optional(),
  platform: platform.optional(),
  peripherals: peripherals.optional(),
  settings: settings.optional(),
  args: strings.optional(),
});

const reports = listOf(
  z.discriminatedUnion("kind", [sweep, run, profile, schedule, scheduleSweep]),
  z.array(z.unknown()).min(1),
);
const collection = z.object({ format, kind: z.literal("collection"), reports });
const saved = z.discriminatedUnion("kind", [
  sweep,
  run,
  profile,
  schedule,
  scheduleSweep,
  collection,
]) satisfies z.ZodType<Saved>;

export function readReports(path: string): Report[] {
  return reportsIn(readJsonFile<Saved>(path, saved, "a JSON report of sweep, run, profile or schedule"));
}
