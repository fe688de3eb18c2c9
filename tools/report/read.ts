/** Reads saved reports. Keys that are not known here are kept. */
import { z } from "zod";
import { imageSchema, readJsonFile } from "../../glue/json-file.js";
import { profileSchema } from "../../glue/profile-file.js";
import { EXACT_SYNC } from "../sweep/setup.js";
import { type Report, reportsIn, type Saved } from "./saved.js";

const count = z.int().nonnegative();
const measure = z.number().nonnegative();
const strings = z.array(z.string());
const format = z.literal(1);

const settings = z.record(z.string(), z.string()).optional();
const latencyNs = z.looseObject({ mean: measure, max: measure }).optional();

const core = z.looseObject({
  name: z.string(),
  clockHz: z.number().positive(),
  cycles: count,
  instructions: count,
  nativeInstructions: count,
  idleCycles: count,
  exitCode: z.int().optional(),
  interrupts: count,
  latencyNs,
});
const master = z.looseObject({
  name: z.string(),
  transactions: count,
  beats: count,
  busyCycles: count,
  waitCycles: count,
  maxWaitCycles: count,
  errors: count,
});
const cache = z.looseObject({
  name: z.string(),
  owner: z.string(),
  accesses: count,
  hits: count,
  misses: count,
  writeBacks: count,
  invalidations: count,
});
const platform = z.looseObject({
  name: z.string(),
  sync: z.string(),
  cores: z.array(core),
  latencyNs,
  bus: z.looseObject({ clockHz: z.number().positive(), cycles: count, masters: z.array(master) }),
  caches: z.array(cache),
});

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
  settings,
  cycles: count.nullable(),
  errorPercent: z.number().nullable(),
  expectedErrorPercent: measure.optional(),
  latencyNs,
  latencyErrorNs: z.number().optional(),
  latencyErrorPercent: z.number().optional(),
  hostSeconds: measure.nullable(),
  compileSeconds: measure.optional(),
  speedup: z.number().positive().nullable(),
  outputMatches: z.boolean(),
  problem: z.string().optional(),
  functions: z.array(pickedFunction.extend({ referenceCycles: count, errorPercent: z.number().nullable() })).optional(),
  verifiedCalls: count.optional(),
  command: z.string().optional(),
  conditions: z.object({ host: z.string(), repeats: count, startedAt: z.string() }).optional(),
});

const sweep = z.looseObject({
  format,
  kind: z.literal("sweep"),
  image: imageSchema.optional(),
  cpu: z.string().optional(),
  args: strings.optional(),
  complete: z.boolean().default(true),
  builds: z.array(z.object({ files: strings, seconds: measure })).default([]),
  rows: z.array(row),
  maxErrorPercent: measure.optional(),
  recommended: z.array(count).optional(),
});

const run = z.looseObject({
  format,
  kind: z.literal("run"),
  image: imageSchema,
  cpu: z.string(),
  clockHz: z.number().positive(),
  outcome: z.enum(["exited", "fault", "cycle-limit", "timeout", "interrupted"]),
  exitCode: z.int(),
  cycles: count,
  instructions: count,
  nativeInstructions: count,
  hostSeconds: measure,
  translationSeconds: measure,
  functions: z.array(pickedFunction),
  expectedErrorPercent: measure.optional(),
  verifiedCalls: count.optional(),
  fault: z.looseObject({ message: z.string(), address: count, callChain: strings }).optional(),
  platform: platform.optional(),
  settings,
  args: strings.optional(),
});

const profile = profileSchema.extend({ args: strings.optional(), settings }).loose();

const reports = z.array(z.discriminatedUnion("kind", [sweep, run, profile])).min(1);
const collection = z.object({ format, kind: z.literal("collection"), reports });
const saved = z.discriminatedUnion("kind", [sweep, run, profile, collection]) satisfies z.ZodType<Saved>;

export function readReports(path: string): Report[] {
  return reportsIn(readJsonFile<Saved>(path, saved, "a JSON report of sweep, run or profile"));
}
