import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { format } from "prettier";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import { readTaskSet } from "../../../../glue/schedule/file/read.js";
import { taskSetSchema } from "../../../../glue/schedule/file/schema.js";
import type { TaskSpec } from "../../../../glue/schedule/file/spec.js";
import { publishedSchema } from "../../../../glue/typed-file/json-schema.js";
import { InputError } from "../../../../iss/errors.js";
import type { Arrivals } from "../../../../kernel/os/model.js";
import { randomFrom } from "../../../../kernel/os/random.js";
import type { Body, TaskKit } from "../../../../kernel/os/task-api.js";

const folder = mkdtempSync(join(tmpdir(), "tandem-tasks-"));
afterAll(() => rmSync(folder, { recursive: true }));
const IMAGE = resolve("firmware/images/jpeg.arm.elf");

function write(name: string, contents: string | Uint8Array): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

async function refusalOf(...args: Parameters<typeof readTaskSet>): Promise<string> {
  const error = await readTaskSet(...args).catch((error: unknown) => error);
  expect(error).toBeInstanceOf(InputError);
  return (error as Error).message.replaceAll(`${folder}/`, "");
}

async function taskOf(spec: Omit<TaskSpec, "name">) {
  return (await readTaskSet({ tasks: [{ name: "a", execution: "1ms", ...spec }] })).tasks[0];
}

/** What a job yields, and its accesses. A job's last service ends in a full stop. */
function play(body: Body | number, random = randomFrom("test")): (string | number)[] {
  const log: (string | number)[] = [];
  const own = { random, access: (...args: unknown[]) => log.push(`access ${args}`), call: () => ({ ns: 70 }) };
  const kit = new Proxy(own, {
    get: (_, key: string) => Reflect.get(own, key) ?? ((...args: unknown[]) => ({ name: [key, ...args].join(" ") })),
  });
  for (const each of (body as Body)(kit as unknown as TaskKit)) {
    log.push(typeof each === "number" ? each : each.name + ("isLast" in each ? "." : ""));
  }
  return log;
}

function first(count: number, arrivals: Arrivals | undefined): number[] {
  return Array.from({ length: count }, arrivals!(randomFrom("test")));
}

const SET = `cores: 2
duration: 2s
policy: fixed-priority
advance: atga:fallback=1us,accumulate=off
overheads: { contextSwitch: 2us, tick: { period: 1ms, cost: 3us } }
channels:
  bus: { kind: mutex, protocol: ceiling }
  ready: { kind: semaphore, count: 1 }
  frames: { kind: queue, capacity: 4 }
interrupts:
  camera: { period: 33ms, core: 1, handler: [{ execute: 5us }, { give: ready }] }
timers:
  watchdog: { after: 5ms, gives: ready }
tasks:
  - { name: audio, period: 10ms, execution: 2500us, priority: 3, affinity: [1] }
  - name: video
    on: camera
    steps:
      - lock: bus
      - execute: { uniform: [1ms, 2ms] }
      - unlock: bus
      - fork: child
      - join
      - { repeat: 2, steps: [{ execute: 1ms }, { send: frames }] }
  - { name: child, execution: 1us, priority: -2 }
`;

test("a file becomes plain numbers, with its defaults", async () => {
  const set = await readTaskSet(write("set.yaml", SET));
  expect(set).toMatchObject({
    coreCount: 2,
    durationNs: 2e9,
    seed: 1,
    queue: "partitioned",
    clockHz: 100e6,
    advance: { mode: "atga", accumulates: false, granularityNs: 1000 },
    overheads: { schedulerNs: 0, contextSwitchNs: 2000, tickPeriodNs: 1e6, tickNs: 3000 },
    channels: [
      { name: "bus", protocol: "ceiling", users: ["video"] },
      { name: "ready", count: 1, users: ["camera", "watchdog"] },
      { name: "frames", count: 4, users: ["video"] },
    ],
    timers: [{ delayNs: 5e6, repeats: false, startsAtOnce: false, gives: "ready" }],
    tasks: [
      { periodNs: 1e7, relativeDeadlineNs: 1e7, budgetNs: 2.5e6, body: 2.5e6, priority: 3, affinity: [1] },
      { on: "camera", periodNs: Infinity, relativeDeadlineNs: Infinity, budgetNs: 4e6, affinity: [0, 1] },
      { priority: -2 },
    ],
  });
  expect(set.tasks[2].arrivals).toBeUndefined();
  expect(play(set.interrupts[0].handler)).toEqual([5000, "give ready."]);
  expect(play(set.tasks[1].body, () => 0).join()).toBe(
    "lock bus,1000000,unlock bus,fork child,join,1000000,send frames,1000000,send frames.",
  );
});

test.each([
  ["JSON", JSON.stringify(parse(SET), null, "\t")],
  ["UTF-16 with CRLF", Buffer.from(`\ufeff${SET.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["other units", SET.replace("2500us", "2.5 MS").replace("10ms", "10_000 µs").replace("2s", "2e9ns")],
])("%s reads alike", async (_, contents) => {
  const [plain, other] = await Promise.all([write("a.yaml", SET), write("b", contents)].map((it) => readTaskSet(it)));
  expect(JSON.stringify({ ...other, name: "", origin: "" })).toBe(JSON.stringify({ ...plain, name: "", origin: "" }));
});

test("releases", async () => {
  expect(first(3, (await taskOf({ period: "3ns", offset: "1ns" })).arrivals)).toEqual([1, 4, 7]);
  expect(first(3, (await taskOf({ at: ["7ns", "0"], offset: "1ns" })).arrivals)).toEqual([1, 8, Infinity]);
  expect(first(2, (await taskOf({ offset: "2400h" })).arrivals)).toEqual([8.64e15, Infinity]);
  expect(first(3, (await taskOf({ minGap: "5ns", gap: "2ns" })).arrivals)).toEqual([0, 5, 10]);
  const sporadic = await taskOf({ minGap: "1ms" });
  const times = first(10_001, sporadic.arrivals);
  expect(sporadic).toMatchObject({ periodNs: 1e6, relativeDeadlineNs: 1e6 });
  expect(Math.min(...times.slice(1).map((time, index) => time - times[index]))).toBeGreaterThanOrEqual(1e6);
  expect(times[10_000] / 1e10).toBeCloseTo(2, 1);
  expect(first(10_001, sporadic.arrivals)).toEqual(times);
});

test.each([
  [{ uniform: ["1us", "3us"] }, 2, 0.577, 3000],
  [{ exponential: "1us" }, 1, 1, NaN],
  [{ normal: ["5us", "1us"] }, 5, 1, NaN],
])("%j has its mean and deviation", async (execution, meanUs, deviationUs, budgetNs) => {
  const task = await taskOf({ execution });
  const random = randomFrom("test");
  const drawsNs = Array.from({ length: 10_000 }, () => play(task.body, random)[0] as number);
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  expect(drawsNs.every((ns) => Number.isInteger(ns) && ns >= 0)).toBe(true);
  expect(mean(drawsNs) / 1000).toBeCloseTo(meanUs, 1);
  expect(Math.sqrt(mean(drawsNs.map((ns) => (ns / 1000 - meanUs) ** 2)))).toBeCloseTo(deviationUs, 1);
  expect(task.budgetNs).toBe(budgetNs);
});

test("settings reach list entries by name or index", async () => {
  const { tasks, queue } = await readTaskSet(write("set.yaml", SET.replace("audio", "audio.left")), {
    "tasks.audio.left.priority": "5",
    "tasks.0.affinity": "[1, 0]",
    "tasks.video.steps.1.execute": "{ exponential: 1ms }",
    "tasks.video.steps.3": "null",
    "channels.bus.protocol": "none",
    policy: "global-edf",
  });
  expect(tasks[0]).toMatchObject({ priority: 5, affinity: [1, 0] });
  expect(tasks[1].budgetNs).toBeNaN();
  expect(first(2, tasks[2].arrivals)).toEqual([0, Infinity]);
  expect(queue).toBe("global");
});

test.each([
  ["10ms", "0ms", '15: tasks.audio.period: "0ms" is not a time above zero'],
  ["10ms", "-1ms", '15: tasks.audio.period: "-1ms" is not a time above zero'],
  ["10ms", "10", '15: tasks.audio.period: "10" is not a time with a unit'],
  ["10ms", "10m", '15: tasks.audio.period: "10m" is not clear: write ms or min'],
  ["2500us", "2500", '15: tasks.audio.execution: "2500" is not a time with a unit'],
  ["2500us", "0.5ns", '15: tasks.audio.execution: "0.5ns" is not a whole number of nanoseconds'],
  ["2s", "", "2: duration: it has no value"],
  ["2s", "2401h", "2: duration: "],
  ["priority: 3", "prio: 3", "15: tasks.audio.prio: unknown key"],
  ["[1]", "[]", "15: tasks.audio.affinity: it is empty"],
  ["[1]", "[0, 2]", "15: tasks.audio.affinity: there is no core 2; the cores are 0 to 1"],
  ["period: 10ms", "period: 10ms, at: [1ms]", "15: tasks.audio.at: it cannot be combined with period"],
  ["execution: 2500us,", "", "15: tasks.audio: a task needs one of"],
  ["name: audio,", "", "15: tasks.0.name: this key is missing"],
  ["name: child", "name: audio", "25: tasks.audio.name: an earlier task has the same name"],
  ["watchdog", "camera", "13: timers.camera: the interrupt has the same name"],
  ["on: camera", "on: camara", '17: tasks.video.on: unknown interrupt or timer "camara"; did you mean camera?'],
  ["- lock: bus", "- lock: buss", '19: tasks.video.steps.0.lock: unknown channel "buss"; did you mean bus?'],
  ["- lock: bus", "- lok: bus", "19: tasks.video.steps.0.lok: unknown key; did you mean lock?"],
  ["- lock: bus", "- lock: ready", "19: tasks.video.steps.0.lock: ready is a semaphore, and this needs a mutex"],
  ["- lock: bus", "- sleep", "21: tasks.video.steps.2.unlock: the job has not locked bus"],
  ["- unlock: bus", "- sleep", "19: tasks.video.steps.0.lock: the job ends without unlocking bus"],
  ["- unlock: bus", "- lock: bus", "21: tasks.video.steps.2.lock: the job has already locked bus"],
  ["send: frames", "lock: bus", "24: tasks.video.steps.5.steps: repeated steps must both lock and unlock bus"],
  ["[1ms, 2ms]", "[2ms, 1ms]", "20: tasks.video.steps.1.execute.uniform: the shorter time comes first"],
  ["[1ms, 2ms]", "[1, 2ms]", '20: tasks.video.steps.1.execute.uniform.0: "1" is not a time with a unit'],
  ["fork: child", "fork: chlid", '22: tasks.video.steps.3.fork: unknown task "chlid"; did you mean child?'],
  ["fork: child", "fork: audio", '22: tasks.video.steps.3.fork: audio cannot be forked, as it has "period"'],
  ["- join", "- joint", "23: tasks.video.steps.4: only sleep and join stand alone"],
  ["- join", "- { take: ready, give: ready }", "23: tasks.video.steps.4: take and give must each be a step"],
  ["- join", "- startTimer: camera", '23: tasks.video.steps.4.startTimer: unknown timer "camera"'],
  ["- join", "- waitForInterrupt: x", '23: tasks.video.steps.4.waitForInterrupt: unknown interrupt "x"'],
  ["- join", "- call: dct", "23: tasks.video.steps.4.call: a function needs an image"],
  ["- join", "- read: 0x10", "23: tasks.video.steps.4.read: this step needs a platform"],
  ["- join", "- write: 0x10", "23: tasks.video.steps.4.write: expected a list"],
  ["give: ready", "take: ready", "11: interrupts.camera.handler.1.take: take can block, and a handler must not"],
  ["period: 33ms", "number: 40", "11: interrupts.camera: without a platform, an interrupt needs"],
  ["gives: ready", "gives: bus", "13: timers.watchdog.gives: bus is a mutex"],
  ["capacity", "count", "9: channels.frames.count: it is for a semaphore, not a queue"],
  ["fixed-priority", "edff", '3: policy: unknown policy "edff"; did you mean edf?'],
  ["fixed-priority", "edf", "7: channels.bus.protocol: a ceiling needs a policy"],
  ["fixed-priority", "pfair\nqueue: partitioned", "4: queue: pfair needs a global queue"],
  ["fallback=1us", "fallback=1", '4: advance: "1" is not a time with a unit'],
  ["cost: 3us", "cost: 1ms", "5: overheads.tick.cost: it must be less than"],
])("%s changed to %s is refused", async (from, to, message) => {
  expect(await refusalOf(write("bad.yaml", SET.replace(from, to)))).toContain(`bad.yaml:${message}`);
});

test.each([
  ["tasks.audo.priority", "1", 'the list has no entry "audo"; did you mean audio?'],
  ["tasks.audio.period", "5", '"5" is not a time with a unit'],
  ["cores", "1", "interrupts.camera.core: there is no core 1"],
  ["platform.bus.clock", "1MHz", "the task set names no platform"],
])("the setting %s=%s is refused", async (key, value, message) => {
  expect(await refusalOf(write("set.yaml", SET), { [key]: value })).toContain(`setting ${key}: ${message}`);
});

test("a policy may refuse a task, and a name stays text", async () => {
  const path = write("p.yaml", 'policy: pfair\ntasks:\n  - { name: "a\\e[2J", period: 1500us, execution: 1ms }');
  const message = await refusalOf(path);
  expect(message).toMatch(/^p.yaml:3: tasks.a.*needs a period that is a multiple/);
  expect(message).not.toContain("\x1b");
});

test("code and policies come from files beside the task set, or as functions", async () => {
  write("own.ts", "let n: number = 0; export default function* () { yield ++n; } export function* b() { yield ++n; }");
  write("policy.ts", "export default ({ sliceNs }) => ({ sliceNs, rank: () => 7 });");
  const tasks = "tasks: [{ name: a, code: own.ts }, { name: b, code: ./own.ts#b }]";
  const path = write("code.yaml", `${tasks}\npolicy: ./policy.ts\nslice: 2us\nchannels: { m: { kind: mutex } }`);
  const set = await readTaskSet(path);
  expect(set.tasks.flatMap(({ body }) => play(body))).toEqual([1, 2]);
  expect(set).toMatchObject({ policy: { sliceNs: 2000 }, channels: [{ users: ["a", "b"] }] });
  write("policy.ts", "export default () => ({});");
  expect(await refusalOf(path)).toBe("code.yaml:2: policy: it must return an object with a rank function");
  expect(await refusalOf(write("code.yaml", tasks.replace("#b", "#c")))).toMatch(
    /^code.yaml:1: tasks.b.code: own.ts exports no function named c/,
  );

  const policy = { rank: () => 0 };
  const code: Body = function* () {
    yield 1;
  };
  const given = await readTaskSet({ policy: () => policy, tasks: [{ name: "a", code }] });
  expect(given).toMatchObject({ name: "task set", policy, tasks: [{ body: code, budgetNs: NaN }] });
});

test("a platform gives the cores and the clock, and an image the functions", async () => {
  write("board.yaml", "extends: realview-eb\nprocessors: { cpu: { cores: 2, clock: 50MHz }, dsp: { image: d.elf } }");
  const text = `platform: board.yaml
image: ${JSON.stringify(IMAGE)}
interrupts: { mail: { number: 48, handler: [{ write: [0x10, -1] }] } }
tasks:
  - { name: a, steps: [{ touch: { base: 0x100, size: 64, stride: 32, each: 5ns } }, { call: [dct, 1] }, { read: 4 }] }
  - { name: b, function: dct, args: [0x1000] }`;
  const path = write("on-board.yaml", text);
  const set = await readTaskSet(path);
  expect(set).toMatchObject({
    coreCount: 2,
    clockHz: 50e6,
    platform: { processor: "cpu" },
    image: { readyAt: "main" },
  });
  expect(play(set.tasks[0].body)).toEqual(["access 256,false", 5, "access 288,false", 5, 70, "read 4."]);
  expect(play(set.interrupts[0].handler)).toEqual(["write 16 4294967295."]);

  const changed = await readTaskSet(path, { cores: "3", "platform.processors.cpu.clock": "1MHz" });
  expect(changed.clockHz).toBe(1e6);
  expect(changed.platform!.description.processors[0].coreNames).toHaveLength(3);
  expect(await refusalOf(path, { "platform.bus.clock": "5" })).toMatch(/^setting platform.bus.clock: "5" is not/);
  expect(await refusalOf(path, { "interrupts.mail.number": "1" })).toContain("gic has the inputs");
  expect(await refusalOf(write("f.yaml", text.replace("n: dct", "n: dtc")))).toMatch(/^f.yaml:6: tasks.b.function: /);
  expect(await refusalOf(write("i.yaml", "tasks: [{ name: a, execution: 1ms }]\nplatform:\n  bus: { x: 1 }"))).toMatch(
    /^i.yaml:3: bus.x: unknown key/,
  );
});

test("a set has up to 10,000 tasks", async () => {
  const task = {
    period: "1s",
    offset: "1us",
    deadline: "1s",
    execution: "1us",
    priority: 1,
    affinity: [0, 1],
    slice: "1ms",
  };
  const tasks = Array.from({ length: 10_001 }, (_, index) => ({ name: `t${index}`, ...task }));
  expect((await readTaskSet({ cores: 2, tasks: tasks.slice(1) })).tasks).toHaveLength(10_000);
  expect(await refusalOf({ cores: 2, tasks })).toContain("at most 10000 tasks");
});

test("the published schema is current (vitest -u writes it)", async () => {
  const json = JSON.stringify(publishedSchema(taskSetSchema, "Tandem task set"));
  await expect(await format(json, { parser: "json", printWidth: 120 })).toMatchFileSnapshot(
    "../../../../docs/tasks.schema.json",
  );
});
