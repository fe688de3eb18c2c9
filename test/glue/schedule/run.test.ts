/** Task sets with an image, and on platforms. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { schedule, type Body, type ScheduleOptions, type TaskSetSpec } from "../../../glue/index.js";
import { folder, profileOf } from "../../support/library.js";
import { EXIT, smallImage } from "../../support/small-image.js";
import { firmware } from "../../tools/tandem.js";

const run = (spec: object, options?: ScheduleOptions) =>
  schedule({ duration: "10ms", ...spec } as TaskSetSpec, options);
const RAM = { base: 0, size: "64KiB" };

test("a function's cycles are its delay, and its globals and result are real", async () => {
  const image = firmware("abi.thumb");
  const { totalCycles, calls } = (await profileOf(image)).functions.find(({ name }) => name === "eight_words")!;
  const results: number[] = [];
  const code: Body = function* (task) {
    results.push(task.call("eight_words", 1, 2, 3, 4, 5, 6, 7, 8).result, task.call("count_up", 1).result);
    yield 0;
  };
  const periodic = { name: "p", period: "5ms", function: "eight_words", args: [1, 2, 3, 4, 5, 6, 7, 8] };
  const report = await run({ image, clock: "50MHz", tasks: [periodic, { name: "q", period: "5ms", code }] });
  expect(report.tasks[0].responseNs.max! / 20).toBeCloseTo(totalCycles / calls, -1.5);
  expect(results[0]).toBe(87654321);
  expect(results[3]).not.toBe(results[1]);
});

test.each([
  ["spin", "spin takes longer than the whole schedule"],
  ["exit", "exit has ended the program"],
  ["fault_inner", "a call of fault_inner has faulted in fault_inner: read from 0xdead0000"],
])("a call of %s ends the run", async (name, problem) => {
  const report = await run(
    {
      image: firmware("control.arm"),
      tasks: [{ name: "t", function: name, args: [0xdead0000] }],
    },
    { stdout() {} },
  );
  expect(report).toMatchObject({ outcome: "fault", exitCode: 126, problem: expect.stringContaining(problem) });
});

test.each(["gic", "light-gic"])(
  "a timer's interrupt comes through the %s to a handler, an interrupt task and a task",
  async (type) => {
    const number = type === "gic" ? 36 : 4;
    const devices = {
      controller: { type, base: 0x10040000 },
      timer: { type: "sp804", base: 0x10011000, clock: "1MHz", interrupt: `controller.${number}` },
    };
    const ends: number[] = [];
    const report = await run(
      {
        platform: { processors: { cpu: { cores: 2 } }, memories: { ram: RAM }, devices },
        channels: { data: { kind: "semaphore" } },
        interrupts: { tick: { number, core: 1, handler: [{ write: [0x1001100c, 1] }, { execute: "1us" }] } },
        tasks: [
          { name: "start", steps: [{ write: [0x10011000, 3000] }, { write: [0x10011008, 0xe2] }] },
          { name: "bottom", on: "tick", affinity: 1, steps: [{ execute: "2us" }, { give: "data" }] },
          { name: "user", period: "3ms", steps: [{ take: "data" }, { execute: "4us" }] },
        ],
      },
      { onJob: ({ task, endNs }) => void (task === "user" && ends.push(endNs)) },
    );
    // Each transaction takes two cycles of 10 ns: acknowledge, clear and, with the GIC, the end.
    const delayNs = 7000 + 20 * (type === "gic" ? 3 : 2);
    expect(ends).toEqual([3e6, 6e6, 9e6].map((ns) => ns + delayNs));
    expect(report.interrupts).toMatchObject([{ handled: 3, latencyNs: { max: 0 } }]);
    expect(report.platform!.bus.masters[0]).toMatchObject({ name: "cpu.0", transactions: 2 });
  },
);

test("a task set and an ISS processor answer each other through a mailbox", async () => {
  const image = join(folder, "echo.elf");
  const echo = [
    "e3a01201 mov r1, #0x10000000",
    "e5910004 ldr r0, [r1, #4]",
    "e3100001 tst r0, #1",
    "0afffffc beq .-8",
    "e5910000 ldr r0, [r1]",
    "e0800000 add r0, r0, r0",
    "e5810020 str r0, [r1, #0x20]",
  ];
  writeFileSync(image, smallImage({ main: [...echo, ...EXIT] }));
  const answers: number[] = [];
  const report = await run({
    platform: {
      processors: { host: {}, helper: { image } },
      memories: { ram: RAM },
      devices: { mail: { type: "mailbox", base: 0x10000000, interrupts: { irq1: "host.irq" } } },
    },
    interrupts: {
      answer: {
        handler: {
          code: function* (kit) {
            answers.push(yield kit.read(0x10000020));
          } satisfies Body,
        },
      },
    },
    tasks: [
      {
        name: "ask",
        offset: "1ms",
        steps: [{ write: [0x10000028, 1] }, { write: [0x10000000, 21] }, { waitForInterrupt: "answer" }],
      },
    ],
  });
  expect(answers).toEqual([42]);
  expect(report).toMatchObject({
    outcome: "finished",
    simulatedNs: 1e7,
    platform: { cores: [{ name: "helper", exitCode: 0 }] },
  });
  expect(report.tasks[0].responseNs.max).toBeLessThan(300);
});

test("a preempting task evicts the other's lines, and the misses lengthen that", async () => {
  const caches = { l1: { level: 1, holds: "data", size: 256, line: 16, ways: 1, missPenalty: 10 } };
  const touch = (base: number) => ({ touch: { base, size: 256, stride: 16, each: "1us" } });
  const responseOf = async (offset: string) => {
    const tasks = [
      { name: "low", priority: 1, steps: [touch(0), { execute: "100us" }, touch(0)] },
      { name: "high", priority: 2, offset, steps: [touch(0x1000)] },
    ];
    const report = await run({ platform: { memories: { ram: RAM }, caches }, tasks });
    return [report.tasks[0].responseNs.max, report.platform!.caches[0].misses];
  };
  expect(await responseOf("1ms")).toEqual([132_000 + 1600, 32]);
  expect(await responseOf("50us")).toEqual([132_000 + 16_000 + 3 * 1600, 48]);
});

test("a timeout and a signal stop it with what it has so far", async () => {
  const spec = { duration: "1000h", tasks: [{ name: "t", period: "10us", execution: "1us" }] };
  const late = await run(spec, { timeoutSeconds: 0.1 });
  expect(late).toMatchObject({ outcome: "timeout", exitCode: 124 });
  expect(late.tasks[0].jobs).toBe(Math.ceil(late.simulatedNs / 1e4));
  expect(await run(spec, { signal: AbortSignal.timeout(50) })).toMatchObject({ outcome: "interrupted", exitCode: 130 });
});

test("days of simulated time stay exact", async () => {
  const report = await run({ duration: "240h", tasks: [{ name: "t", period: "7h", execution: "3600.000000001s" }] });
  expect(report.tasks[0]).toMatchObject({ jobs: 35, responseNs: { min: 3600e9 + 1, max: 3600e9 + 1 } });
});

test("the timeout ends a task whose code never yields", async () => {
  const code: Body = function* () {
    yield 1000;
    for (;;);
  };
  const report = await run({ tasks: [{ name: "t", code }] }, { timeoutSeconds: 0.05 });
  expect(report).toMatchObject({ outcome: "timeout", exitCode: 124 });
});

test("ATGA does not put off an interrupt task that has a deadline", async () => {
  const report = await run({
    advance: "atga",
    channels: { data: { kind: "semaphore" } },
    interrupts: { irq: { at: ["1ms"], handler: "1us" } },
    tasks: [
      { name: "high", priority: 2, on: "irq", deadline: "2ms", steps: [{ execute: "1ms" }, { give: "data" }] },
      { name: "low", priority: 1, steps: [{ execute: "8ms" }, { take: "data" }] },
    ],
  });
  expect(report.tasks[0].responseNs.max).toBe(1_001_000);
});
