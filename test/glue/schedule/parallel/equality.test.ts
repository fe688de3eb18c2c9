/** Threads change no result. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { schedule } from "../../../../dist/index.js";
import type { ScheduleOptions, TaskSetSpec } from "../../../../glue/index.js";
import { folder } from "../../../support/library.js";
import { Random, seeds } from "../../../support/random.js";
import { firmware, projectFile } from "../../../tools/tandem.js";

const SCHEMES = ["atga+", "dynamic", "static:7us"];
const ADVANCES = ["exact", "atga", "live", "conventional:10us", "predictive", "atga:fallback=5us"];
const PLATFORM = {
  processors: { cpu: { cores: 4 } },
  memories: { ram: { base: 0, size: "128KiB" }, mail: { base: 0x20000000, size: "4KiB", shared: true } },
  caches: {
    l1d: { level: 1, holds: "data", size: "4KiB", missPenalty: 10, scope: "core" },
    l2: { level: 2, holds: "data", size: "16KiB", missPenalty: 50, scope: "processor" },
  },
};

/** All that a run tells, in its order. A warning would show that it has not been split. */
async function observe(set: object, options: ScheduleOptions = {}) {
  const events: unknown[] = [];
  const note = (event: unknown) => void events.push(event);
  const stdout = (bytes: Uint8Array) => note(Buffer.from(bytes).toString());
  const observers = { onSpan: note, onJob: note, onWarning: note, stdout };
  const report = await schedule({ isolated: true, ...set } as TaskSetSpec, { ...observers, ...options });
  return { ...report, hostSeconds: 0, events };
}

function randomSet(seed: number) {
  const random = new Random(seed);
  const code = (name: string) => `${projectFile("test/glue/schedule/parallel/random-tasks.ts")}#${name}`;
  const hasPlatform = random.chance(0.5);
  const periodic = (name: string, index: number) => ({
    name: name + index,
    [random.pick(["period", "minGap"])]: `${200 + random.below(600)}us`,
    code: code(name),
  });
  const tasks = [
    ...Array.from({ length: 6 }, (_, index) => periodic(hasPlatform ? "onPlatform" : "bare", index)),
    periodic("plain", 0),
    { name: "receiver", code: code("receiver") },
    { name: "sleeper", period: "500us", code: code("sleeper") },
    { name: "child", forked: true, code: code("plain") },
    { name: "bottom", on: "line", code: code("plain") },
    { name: "expiry", on: "timer", code: code("plain") },
    { name: "abstract", period: "300us", execution: { uniform: ["5us", "50us"] } },
  ];
  return {
    seed,
    cores: 4,
    duration: "15ms",
    advance: ADVANCES[seed % ADVANCES.length],
    policy: random.pick(["fixed-priority", "edf", "round-robin"]),
    slice: "40us",
    ...(hasPlatform && { platform: PLATFORM }),
    ...(random.chance(0.5) && { overheads: { contextSwitch: "1us", service: "300ns" } }),
    channels: {
      mutex: { kind: "mutex", protocol: "inheritance" },
      semaphore: { kind: "semaphore" },
      queue: { kind: random.pick(["queue", "handshake"]) },
    },
    interrupts: { line: { minGap: "100us", core: random.below(4), handler: { code: code("handler") } } },
    timers: { timer: { after: "70us", gives: "semaphore" } },
    tasks: tasks.map((task) => ({ ...task, priority: random.below(5), affinity: random.below(4) })),
  };
}

test.each(seeds(4))("random task set %i gives the same under random delays of the threads", async (seed) => {
  const set = randomSet(seed);
  const alone = await observe(set);
  expect(alone.outcome).toBe("finished");
  expect(alone.events.length).toBeGreaterThan(1000);
  for (const [index, parallel] of SCHEMES.entries()) {
    expect(await observe(set, { jobs: index === seed % 3 ? 4 : 2, parallel })).toEqual(alone);
  }
});

function file(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("each task has its own image, whose output comes in order", async () => {
  const code = file(
    "count.js",
    "export default function* (task) { yield task.call('count_up', 1).result; if (task.job === 2) yield task.call('main').ns; }",
  );
  const set = {
    cores: 3,
    duration: "20ms",
    image: firmware("abi.thumb"),
    tasks: [
      { name: "a", period: "3ms", affinity: 0, code },
      { name: "b", period: "3ms", affinity: 1, code },
      { name: "c", period: "1ms", affinity: 2, steps: [{ call: ["make_squares", 50] }, { sleep: "1us" }] },
    ],
  };
  const alone = await observe(set);
  expect(alone.tasks[0].responseNs).toEqual(alone.tasks[1].responseNs);
  expect(alone.events.join()).toContain("count_up");
  expect(await observe(set, { jobs: 3 })).toEqual(alone);
  const shared = await observe({ ...set, isolated: false });
  expect(shared.tasks[0].responseNs).not.toEqual(shared.tasks[1].responseNs);
});

test("messages larger than a stream cross in both directions at once", async () => {
  const code = file(
    "large.js",
    `export function* sender(task) { yield task.send("queue", new Uint8Array(5e5).fill(task.job)); }
     export function* receiver(task) { yield 1000 * (yield task.receive("queue")).at(-1); }`,
  );
  const tasks = ["sender", "receiver"].flatMap((name) =>
    [0, 1].map((affinity) => ({ name: name + affinity, affinity, period: "1ms", code: `${code}#${name}` })),
  );
  const set = { cores: 2, duration: "20ms", channels: { queue: { kind: "queue", capacity: 2 } }, tasks };
  const alone = await observe(set);
  expect(alone.tasks[3].responseNs.max).toBe(19_000);
  expect(await observe(set, { jobs: 2 })).toEqual(alone);
});

test.each([
  ["throw new RangeError('no more')", "b failed: no more"],
  ["yield 'soon'", "b failed: it yielded soon, which is neither"],
  ["task.access(0)", "b uses a cache, but there is no platform"],
  ["yield task.send('queue', { reply() {} })", "b sends a message that cannot be copied"],
  ["for (;;) yield 0", "b goes on for ever"],
])("code that does %s faults as on one thread", async (statement, problem) => {
  const code = file(
    "fault.js",
    `export default function* (task) { yield 5000; if (task.name === "b" && task.job === 3) ${statement}; }`,
  );
  const tasks = ["a", "b"].map((name, affinity) => ({ name, affinity, period: "1ms", code }));
  const set = { cores: 2, channels: { queue: { kind: "queue" } }, tasks };
  const alone = await observe(set);
  expect(alone).toMatchObject({ outcome: "fault", problem: expect.stringContaining(problem) });
  expect(await observe(set, { jobs: 2 })).toEqual(alone);
});

const CODE = `${projectFile("firmware/schedules/sieve.ts")}#collect`;
test.each([
  [{ cores: 1 }, CODE, "the task set has one core"],
  [{ queue: "global" }, CODE, "a global queue"],
  [{ balance: true }, CODE, "balancing"],
  [{ isolated: false }, CODE, "tasks may share variables"],
  [
    {},
    function* () {
      yield 1;
    },
    "a function that is given to the library",
  ],
  [{ tasks: [{ name: "a", execution: "1ms" }] }, CODE, "no task has code"],
  [{ tasks: [{ name: "a", code: CODE }] }, CODE, "only one core has tasks with code"],
])("a set with %j says why it cannot be split", async (keys, code, reason) => {
  const set = {
    cores: 2,
    channels: { counts: { kind: "queue" } },
    tasks: ["a", "b"].map((name) => ({ name, code })),
    ...keys,
  };
  const alone = await observe(set);
  const warning = expect.stringContaining(`this runs on one thread, as ${reason}`);
  expect(await observe(set, { jobs: 2 })).toEqual({ ...alone, events: [warning, ...alone.events] });
});
