/** Small schedules that were worked out by hand. */
import { describe, expect, test } from "vitest";
import { Responses } from "../../../kernel/os/responses.js";
import type { Body } from "../../../kernel/os/task-api.js";
import { Random } from "../../support/random.js";
import { at, channel, every, NO_OVERHEADS, policy, simulate, task } from "./support.js";

const locking = (mutex: string, ns: number): Body =>
  function* (kit) {
    yield* [kit.lock(mutex), ns, kit.unlock(mutex)];
  };

test.each([
  ["none", 100 + 50 + 10, 120],
  ["inheritance", 50 + 10, 160],
  ["ceiling", 50 + 10, 160],
] as const)("with the protocol %s, the urgent task ends at %i", (protocol, high, middle) => {
  const tasks = [
    task("low", 1, locking("m", 50)),
    task("middle", 2, 100, { arrivals: at(20) }),
    task("high", 3, locking("m", 10), { arrivals: at(10) }),
  ];
  const report = simulate({ tasks, channels: [channel("m", "mutex", ["low", "high"], { protocol })] });
  expect(report.ends).toMatchObject({ high: [high], middle: [middle] });
});

test("inheritance passes along a chain of owners", () => {
  const both: Body = function* (kit) {
    yield* [kit.lock("b"), kit.lock("a"), 5, kit.unlock("a"), kit.unlock("b")];
  };
  const tasks = [
    task("first", 1, locking("a", 50)),
    task("second", 2, both, { arrivals: at(5) }),
    task("hog", 3, 100, { arrivals: at(12) }),
    task("urgent", 4, locking("b", 5), { arrivals: at(10) }),
  ];
  const channels = ["a", "b"].map((name) => channel(name, "mutex", [], { protocol: "inheritance" }));
  expect(simulate({ tasks, channels }).ends.urgent).toEqual([60]);
});

describe("two tasks that lock in opposite orders", () => {
  const nested = (outer: string, inner: string): Body =>
    function* (kit) {
      yield* [kit.lock(outer), 10, kit.lock(inner), kit.unlock(inner), kit.unlock(outer)];
    };
  const tasks = [task("p", 1, nested("a", "b")), task("q", 2, nested("b", "a"), { arrivals: at(5) })];
  const run = (protocol: "none" | "ceiling") =>
    simulate({ tasks, channels: ["a", "b"].map((name) => channel(name, "mutex", ["p", "q"], { protocol })) });

  test("are named in a deadlock", () => {
    expect(() => run("none")).toThrow(
      "deadlock: p waits for the mutex b, and so for q; q waits for the mutex a, and so for p",
    );
  });

  test("get through with ceilings", () => expect(run("ceiling").ends.q).toEqual([20]));
});

test("a cycle through semaphores is a deadlock, and a server without clients is none", () => {
  const trade = (takes: string, gives: string): Body =>
    function* (kit) {
      yield* [kit.take(takes), kit.give(gives)];
    };
  const channels = ["s", "t"].map((name) => channel(name, "semaphore", ["p", "q"]));
  expect(() => simulate({ tasks: [task("p", 1, trade("s", "t")), task("q", 1, trade("t", "s"))], channels })).toThrow(
    /^deadlock: q waits for the semaphore t/,
  );
  expect(simulate({ tasks: [task("p", 1, trade("s", "t")), task("q", 1, 5)], channels }).tasks[0]).toMatchObject({
    jobs: 1,
    finished: 0,
  });
});

test.each([
  ["queue", 2, [10, 20, 30, 110]],
  ["handshake", 0, [10, 110, 210, 310]],
] as const)("a %s keeps the order, and holds a fast sender back", (kind, count, sentAt) => {
  const [sent, received]: number[][] = [[], []];
  const tasks = [
    task("sender", 1, function* (kit) {
      for (let item = 0; item < 4; item++) {
        yield* [10, kit.send("c", item)];
        sent.push(yield kit.now());
      }
    }),
    task(
      "receiver",
      1,
      function* (kit) {
        for (;;) {
          received.push(yield kit.receive("c"));
          yield 100;
        }
      },
      { affinity: [1] },
    ),
  ];
  simulate({ tasks, coreCount: 2, channels: [channel("c", kind, ["sender", "receiver"], { count })] });
  expect([sent, received]).toEqual([sentAt, [0, 1, 2, 3]]);
});

test("forked jobs run in parallel, meet at a barrier and are joined", () => {
  const worker = (ns: number): Body =>
    function* (kit) {
      yield* [ns, kit.meet("gate"), 5];
    };
  const anywhere = { affinity: [0, 1] };
  const tasks = [
    task(
      "parent",
      1,
      function* (kit) {
        yield* [10, kit.fork("x"), kit.fork("y"), kit.join(), 1];
      },
      anywhere,
    ),
    task("x", 1, worker(20), { arrivals: undefined, ...anywhere }),
    task("y", 1, worker(70), { arrivals: undefined, ...anywhere }),
  ];
  const report = simulate({
    tasks,
    coreCount: 2,
    queue: "global",
    channels: [channel("gate", "barrier", ["x", "y"], { count: 2 })],
  });
  expect(report.ends).toEqual({ parent: [86], x: [85], y: [85] });
});

test("a sleep ends in time or when resumed, and a timer can be stopped", () => {
  const tasks = [
    task("sleeper", 2, function* (kit) {
      yield* [kit.sleep(30), kit.sleep(), kit.sleep(500), 1];
    }),
    task("waker", 1, function* (kit) {
      yield* [
        kit.resume("waker"),
        100,
        kit.resume("sleeper"),
        kit.startTimer("t"),
        100,
        kit.resume("sleeper"),
        kit.stopTimer("t"),
      ];
    }),
    task("timed", 3, 0, { on: "t" }),
  ];
  const { ends } = simulate({ tasks, timers: [{ name: "t", delayNs: 40, repeats: true, startsAtOnce: false }] });
  expect(ends).toEqual({ sleeper: [201], waker: [201], timed: [140, 180] });
});

test("each overhead is charged where it belongs", () => {
  const overheads = {
    schedulerNs: 1,
    contextSwitchNs: 2,
    serviceNs: 3,
    interruptEntryNs: 4,
    interruptExitNs: 5,
    tickPeriodNs: 100,
    tickNs: 6,
  };
  const { spans } = simulate({
    overheads,
    durationNs: 200,
    interrupts: [{ name: "irq", arrivals: at(120), core: 0, handler: 7 }],
    channels: [channel("s", "semaphore", ["t"], { count: 1 })],
    tasks: [
      task(
        "t",
        1,
        function* (kit) {
          yield* [kit.take("s"), 20];
        },
        { arrivals: at(30) },
      ),
    ],
  });
  expect(spans.map(({ name, startNs, endNs }) => `${startNs} ${name} ${endNs}`)).toEqual([
    "100 tick 106",
    "106 scheduler and context switch 109",
    "109 take 112",
    "112 t 120",
    "120 interrupt entry 124",
    "124 irq 131",
    "131 interrupt exit 136",
    "136 t 148",
    "148 end of job 151",
    "151 scheduler 152",
  ]);
});

test("tasks are spread by their load, and an idle core takes waiting work only if it balances", () => {
  const anywhere = { affinity: [0, 1], periodNs: 1000 };
  const tasks = [
    task("a", 3, 100, anywhere),
    task("b", 2, 90, anywhere),
    task("c", 1, 150, { ...anywhere, arrivals: at(500) }),
  ];
  expect(simulate({ tasks, coreCount: 2 }).ends).toEqual({ a: [100], b: [190], c: [650] });
  expect(simulate({ tasks, coreCount: 2, balances: true }).ends).toEqual({ a: [100], b: [90], c: [650] });
  tasks[1] = task("b", 2, 90);
  tasks[0] = task("a", 3, 100);
  expect(simulate({ tasks, coreCount: 2, balances: true }).ends.b).toEqual([190]);
});

test("preemptions and migrations are counted", () => {
  const anywhere = { affinity: [0, 1] };
  const tasks = [
    task("long", 1, 100, anywhere),
    task("short", 2, 30, anywhere),
    task("pinned", 3, 50, { arrivals: at(10), affinity: [1] }),
  ];
  const report = simulate({ tasks, coreCount: 2, queue: "global" });
  expect(report.ends.long).toEqual([120]);
  expect(report.tasks[0]).toMatchObject({ preemptions: 1, migrations: 1 });
});

test("overload is reported, with the jobs that never ran", () => {
  const tasks = [
    task("hog", 2, 15, { periodNs: 10 }),
    task("starved", 1, 1, { periodNs: 100 }),
    task("flooded", 1, 1, { on: "irq", relativeDeadlineNs: 1e6 }),
  ];
  const report = simulate({
    tasks,
    durationNs: 3000,
    interrupts: [{ name: "irq", arrivals: every(2), core: 0, handler: 0 }],
  });
  expect(report.tasks).toMatchObject([
    { jobs: 300, finished: 200, missed: 300, responseNs: { min: 15, max: 1010 } },
    { jobs: 30, finished: 0, missed: 30, responseNs: { max: null } },
    { jobs: 1500, lost: 475, missed: 475 },
  ]);
  expect(report.cores[0].use).toBe(1);
});

test("a task's cache accesses happen at its own times, also across a preemption", () => {
  const order: string[] = [];
  const touching = (first: number, count: number): Body =>
    function* (kit) {
      for (let index = 0; index < count; index++) {
        yield 10;
        kit.access(first + index);
      }
    };
  const tasks = [
    task("a", 1, touching(100, 3)),
    task("b", 2, touching(200, 1), { arrivals: at(17) }),
    task("c", 1, touching(300, 4), { affinity: [1] }),
  ];
  const cachePenaltyNs = (core: number, address: number) => (order.push(`${address}`), core === 0 ? 5 : 1);
  for (const advance of [{ mode: "exact" }, { mode: "live" }] as const) {
    order.length = 0;
    expect(simulate({ tasks, coreCount: 2, advance }, { cachePenaltyNs }).ends).toEqual({ a: [60], b: [32], c: [44] });
    expect(order.join(" ")).toBe("100 300 301 200 302 101 303 102");
  }
});

test.each<[Body, RegExp]>([
  [
    function* () {
      yield -1;
    },
    /^t failed: it yielded -1/,
  ],
  [
    function* () {
      yield JSON.parse("{");
    },
    /^t failed: /,
  ],
  [(() => 5) as never, /^t failed: its code must be a generator/],
  [
    function* (kit) {
      yield kit.lock("absent");
    },
    /^t uses the mutex absent, which the task set does not have/,
  ],
  [
    function* (kit) {
      yield kit.unlock("m");
    },
    /^t unlocks the mutex m, which it does not hold/,
  ],
  [
    function* (kit) {
      yield kit.lock("m");
    },
    /^a job of t ends while it holds the mutex m/,
  ],
  [
    function* (kit) {
      yield* [kit.lock("m"), kit.lock("m")];
    },
    /^deadlock: t waits for the mutex m, and so for t/,
  ],
  [
    function* () {
      for (;;) yield 0;
    },
    /^t goes on for ever at 0 ns/,
  ],
])("faulty code is named: %#", (body, message) => {
  expect(() =>
    simulate({
      tasks: [task("t", 1, body)],
      channels: [channel("m", "mutex", ["t"])],
      overheads: NO_OVERHEADS,
      policy: policy("edf"),
    }),
  ).toThrow(message);
});

test("a percentile is a response that was seen, and at most 0.8% above the true one", () => {
  const random = new Random(1);
  const times = Array.from({ length: 5000 }, () => Math.floor(2 ** (random.below(4500) / 100)) - 1);
  const responses = new Responses();
  for (const ns of times) responses.add(ns);
  times.sort((a, b) => a - b);
  for (const percent of [1, 50, 90, 99, 100]) {
    const [found, exact] = [responses.percentileNs(percent), times[50 * percent - 1]];
    expect([times.includes(found), found >= exact && found <= 1.008 * exact]).toEqual([true, true]);
  }
});

test("a task that its policy holds back keeps the message that it has just received", () => {
  const received: unknown[] = [];
  const code: Body = function* (kit) {
    yield kit.send("q", "kept");
    yield 10;
    received.push(yield kit.receive("q"));
  };
  const sender: Body = function* (kit) {
    yield kit.send("q", "later");
  };
  // The receive wakes the blocked sender just as the slice ends.
  const tasks = [task("t", 1, code), task("sender", 2, sender, { arrivals: at(2) })];
  const holding = {
    rank: ({ name }: { name: string }) => (name === "t" ? 1 : 0),
    sliceNs: 10,
    eligibleAtNs: ({ slices }: { slices: number }) => 100 * slices,
  };
  simulate({ tasks, policy: holding, channels: [channel("q", "queue", ["t", "sender"], { count: 1 })] });
  expect(received).toEqual(["kept"]);
});
