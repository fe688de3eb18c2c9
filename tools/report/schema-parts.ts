/** What the schemas of several kinds of report share. */
import { z } from "zod";
import { listOf, settingsSchema, stringsSchema } from "../../glue/json-file.js";
import { countRows, MAX_SHARDS } from "../sweep/shards.js";

const MAX_ROWS = 1e7;

export const count = z.int().nonnegative();
/** Far beyond any real figure, and such that products and quotients of figures are finite. */
export const figure = z.number().min(-1e30).max(1e30);
export const measure = figure.nonnegative();
export const rate = figure.min(1e-30);
export const seconds = measure.refine((value) => value === 0 || value >= 1e-30, "it is too short for a time");
export const format = z.literal(1);

export const settings = settingsSchema;
export const latency = z.looseObject({ mean: measure, max: measure });
export const conditions = z.object({ host: z.string(), repeats: count, startedAt: z.string() });

/** Optional in a sweep of either kind, and in its rows. */
export const shardable = {
  sweepId: z.string().optional(),
  shards: z
    .object({
      count: count.min(1).max(MAX_SHARDS),
      held: listOf(count, z.array(z.unknown()).min(1)),
      rowNames: listOf(stringsSchema),
    })
    .refine((shards) => countRows(shards) <= MAX_ROWS, "more rows than a sweep can have")
    .optional(),
};
/** For `refine`. Shards are joined by their rows' numbers. */
export const rowsAreNumbered: [(sweep: { shards?: object; rows: { number?: number }[] }) => boolean, string] = [
  ({ shards, rows }) => !shards || rows.every(({ number }) => number !== undefined),
  "a shard's row has no number",
];
export const shardableRow = {
  number: count.optional(),
  spanMs: z.tuple([measure, measure]).optional(),
  contended: z.boolean().optional(),
};

const core = z.looseObject({
  name: z.string(),
  clockHz: rate,
  cycles: count,
  instructions: count,
  nativeInstructions: count,
  idleCycles: count,
  exitCode: z.int().optional(),
  interrupts: count,
  latencyNs: latency.optional(),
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
export const platform = z.looseObject({
  name: z.string(),
  sync: z.string(),
  cores: listOf(core),
  latencyNs: latency.optional(),
  bus: z.looseObject({ clockHz: rate, cycles: count, masters: listOf(master) }),
  caches: listOf(cache),
});

const peripheralUse = z.looseObject({
  address: count,
  function: z.string().optional(),
  core: z.string().optional(),
  cycles: count,
});
export const peripherals = z.looseObject({
  unmapped: listOf(peripheralUse.extend({ reads: count, writes: count })),
  unlistedAccesses: count,
  polls: listOf(peripheralUse.extend({ hint: z.string() })),
});
