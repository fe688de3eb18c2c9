import { z } from "zod";
import { MAX_CORES } from "../../../kernel/os/model.js";
import { address, processorSchema, size, text } from "../../platform/schema.js";
import { fields, named, oneOrMore, quantity, whole, wholeAmong } from "../../typed-file/schema.js";
import { parseNs, parsePositiveNs } from "../../units.js";
import { parseAdvance } from "./advance.js";

const MAX_TASKS = 10_000;
const MAX_PRIORITY = 1_000_000;
const MAX_COUNT = 1_000_000;

const time = quantity(parseNs).describe("A time with a unit, such as 2.5ms");
const positiveTime = quantity(parsePositiveNs).describe("A time above zero with a unit, such as 10ms");
const taskName = z.union([text, z.number()], { error: "expected a name" }).transform(String);
const priority = whole(-MAX_PRIORITY, MAX_PRIORITY).describe("A larger one is more urgent");
const core = whole(0, MAX_CORES - 1);
const word = whole(-(2 ** 31), 2 ** 32 - 1);
const twoTimes = (meaning: string): z.ZodArray<typeof time> => z.array(time).length(2, `expected [${meaning}]`);
const textOrFunction = (description: string): z.ZodType<unknown> =>
  z
    .custom((value) => typeof value === "string" || typeof value === "function", `expected ${description}`)
    .meta({ type: "string", description });
const code = textOrFunction("a file such as ./task.ts or ./task.ts#name");

const distributions = {
  uniform: twoTimes("LEAST, MOST"),
  exponential: positiveTime.describe("The mean"),
  normal: twoTimes("MEAN, DEVIATION"),
};
const duration = z.union([time, fields(distributions).partial()], { error: "expected a time or a distribution" });

const steps: z.ZodType<unknown[]> = z.lazy(() => z.array(step).min(1, "it is empty"));
const stepKeys = fields({
  execute: duration,
  lock: text,
  unlock: text,
  take: text,
  give: text,
  send: text,
  receive: text,
  meet: text,
  waitForInterrupt: text,
  sleep: positiveTime,
  resume: taskName,
  fork: taskName,
  startTimer: text,
  stopTimer: text,
  read: address,
  write: z.tuple([address, word], { error: "expected [ADDRESS, VALUE]" }),
  touch: fields({ base: address, size, stride: size, writes: z.boolean(), each: time })
    .partial()
    .required({ base: true, size: true }),
  call: z.union([text, z.tuple([text], word)], { error: "expected NAME or [NAME, ARGUMENTS...]" }),
  repeat: whole(1, MAX_COUNT),
  steps,
}).partial();
const bareWord = z
  .string()
  .regex(/^(sleep|join)$/, "only sleep and join stand alone; other steps are written like { execute: 1ms }")
  .meta({ examples: ["sleep", "join"] });
const step = z.union([bareWord, stepKeys], { error: "expected a step, such as { execute: 1ms }" });

const arrivals = {
  period: positiveTime,
  minGap: positiveTime.describe("Makes it sporadic: the least time between releases"),
  gap: duration.describe("The time between releases"),
  at: oneOrMore(time, "a time").describe("The times of the releases"),
  offset: time.describe("Delays all releases"),
};

const taskSchema = fields({
  name: taskName,
  ...arrivals,
  on: text.describe("The interrupt or timer that releases it"),
  forked: z.boolean().describe("Only a fork releases it"),
  deadline: positiveTime.describe("From each release; default: period or minGap"),
  priority,
  affinity: oneOrMore(core, "a core's number"),
  slice: positiveTime,
  budget: positiveTime.describe("The longest execution of a job, for policies that need it"),
  execution: duration,
  steps,
  code,
  function: text.describe("A function of the image"),
  args: oneOrMore(word, "a 32-bit number"),
})
  .partial()
  .required({ name: true });

const channelSchema = fields({
  kind: z.enum(["semaphore", "mutex", "queue", "handshake", "barrier"]),
  count: whole(0, MAX_COUNT).describe("A semaphore's first count"),
  capacity: whole(1, MAX_COUNT).describe("Of a queue"),
  parties: whole(1, MAX_TASKS).describe("Of a barrier"),
  protocol: z.enum(["none", "inheritance", "ceiling"]),
  ceiling: priority,
})
  .partial()
  .required({ kind: true });

const interruptSchema = fields({
  ...arrivals,
  number: whole(0, 1023).describe("Its input of the platform's interrupt controller"),
  core,
  handler: z.union([time, steps, fields({ ...distributions, code }).partial()], {
    error: "expected a time, a list of steps or { code }",
  }),
}).partial();

const timerSchema = fields({ after: positiveTime, repeats: z.boolean(), start: z.boolean(), gives: text })
  .partial()
  .required({ after: true });

const overheadsSchema = fields({
  scheduler: time,
  contextSwitch: time,
  service: time,
  interruptEntry: time,
  interruptExit: time,
  tick: fields({ period: positiveTime, cost: time.optional() }),
}).partial();

const { args, cpu, native, impl, cflags, timing, clock } = processorSchema.shape;
const imageSchema = fields({ path: text, readyAt: text.optional(), args, cpu, native, impl, cflags, timing });

export const taskSetSchema = fields({
  $schema: z.string(),
  format: wholeAmong(1),
  cores: whole(1, MAX_CORES),
  duration: positiveTime,
  seed: whole(0, 2 ** 32 - 1),
  policy: textOrFunction("a built-in policy's name, or a file such as ./policy.ts"),
  slice: positiveTime,
  queue: z.enum(["partitioned", "global"]),
  balance: z.boolean().describe("With partitioned queues, an idle core takes a waiting task from another"),
  isolated: z
    .boolean()
    .describe("Each task has its own variables and image memory, so that threads can share the work"),
  advance: quantity(parseAdvance).describe(
    "exact, conventional:TIME, predictive[:TIME], atga[:OPTIONS] or live[:TIME]",
  ),
  overheads: overheadsSchema.nullable(),
  image: z.union([text, imageSchema], { error: "expected an ELF file, or a map with its path" }),
  clock,
  platform: z.union([text, z.record(z.string(), z.unknown())], { error: "expected a name, a file or a platform" }),
  processor: text.describe("The platform's processor that runs the tasks"),
  channels: named(channelSchema).nullable(),
  interrupts: named(interruptSchema).nullable(),
  timers: named(timerSchema).nullable(),
  tasks: z.array(taskSchema).min(1, "it is empty").max(MAX_TASKS, `a task set has at most ${MAX_TASKS} tasks`),
})
  .partial()
  .required({ tasks: true });
