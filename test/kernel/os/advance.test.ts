/** Where the modes of time advance differ. */
import { describe, expect, test } from "vitest";
import type { Advance } from "../../../kernel/os/model.js";
import type { Body } from "../../../kernel/os/task-api.js";
import { at, channel, simulate, task } from "./support.js";

describe("an interrupt in the middle of a long delay", () => {
  const run = (advance: Advance, applicationPriority: number) =>
    simulate({
      advance,
      interrupts: [{ name: "irq", arrivals: at(103), core: 0, handler: 4 }],
      channels: [channel("data", "semaphore", ["bottom", "application"])],
      tasks: [
        task(
          "bottom",
          9,
          function* (kit) {
            yield* [6, kit.give("data")];
          },
          { on: "irq" },
        ),
        task("application", applicationPriority, function* (kit) {
          yield* [kit.take("data"), 20];
        }),
        task("busy", 2, 500, { arrivals: at(1) }),
      ],
    });

  test.each([
    [{ mode: "exact" }, 0, 0],
    [{ mode: "live" }, 0, 0],
    [{ mode: "atga", accumulates: true }, 0, 102],
    [{ mode: "atga", accumulates: true, granularityNs: 10 }, 8, 110],
    [{ mode: "predictive", granularityNs: 10 }, 8, 500],
    [{ mode: "conventional", granularityNs: 50 }, 48, 0],
  ] as const)("reaches an urgent task under %j, %i ns late", (advance, lateNs, leastFallbackNs) => {
    const { ends, interrupts, cores } = run(advance, 5);
    expect([ends.application, interrupts[0].latencyNs!.max]).toEqual([[103 + lateNs + 4 + 6 + 20], lateNs]);
    expect(cores[0].fallbackNs).toBeGreaterThanOrEqual(leastFallbackNs);
    expect(cores[0].fallbackNs > 0).toBe(leastFallbackNs > 0);
  });

  test("is put off by ATGA if it only serves a less urgent task, but not by the default", () => {
    expect(run({ mode: "atga", accumulates: true }, 1)).toMatchObject({
      cores: [{ fallbackNs: 0 }],
      interrupts: [{ latencyNs: { max: 398 } }],
    });
    expect(run({ mode: "exact" }, 1)).toMatchObject({ ends: { busy: [511] }, interrupts: [{ latencyNs: { max: 0 } }] });
  });
});

test("ATGA falls back on one core for the sake of a task on another", () => {
  const waiting: Body = function* (kit) {
    yield* [kit.waitForInterrupt("irq"), 1];
  };
  const report = simulate({
    coreCount: 2,
    advance: { mode: "atga", accumulates: true },
    interrupts: [{ name: "irq", arrivals: at(100), core: 0, handler: 4 }],
    tasks: [task("busy", 1, 500), task("remote", 1, waiting, { affinity: [1] })],
  });
  expect(report).toMatchObject({ ends: { remote: [105] }, cores: [{ fallbackNs: 100 }, { fallbackNs: 0 }] });
});

test("accumulating turns many short delays into few waits", () => {
  const tasks = [
    task(
      "fine",
      1,
      function* () {
        for (let step = 0; step < 100; step++) yield 1;
      },
      { periodNs: 200 },
    ),
  ];
  const waits = (advance: Advance) => simulate({ tasks, advance }).kernelWaits;
  expect([
    waits({ mode: "exact" }),
    waits({ mode: "atga", accumulates: true }),
    waits({ mode: "atga", accumulates: false }),
  ]).toEqual([10, 10, 505]);
});
