/** Random task sets against scheduling theory, and against a scheduler that looks at every nanosecond. */
import { expect, test } from "vitest";
import type { Advance, OsModel, TaskModel } from "../../../kernel/os/model.js";
import { Random, seeds } from "../../support/random.js";
import { channel, every, policy, simulate, task } from "./support.js";

const DIVISORS_OF_120 = [2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 24, 30, 40, 60, 120];
const allCores = (count: number) => Array.from({ length: count }, (_, core) => core);

/** As [execution, period], with a utilisation of exactly `total`. */
function fullSet(random: Random, total: number) {
  const set: [number, number][] = [];
  for (let left = 120 * total; left > 0;) {
    const period = random.pick(DIVISORS_OF_120);
    const execution = Math.min(1 + random.below(period), Math.floor((left * period) / 120));
    if (execution > 0) set.push([execution, period]);
    left -= (execution * 120) / period;
  }
  return set;
}

test.each(["rate-monotonic", "deadline-monotonic", "fixed-priority"])(
  "with %s, the worst response is that of response-time analysis",
  (name) => {
    let checked = 0;
    for (const seed of seeds(60)) {
      const random = new Random(seed);
      const count = 2 + random.below(7);
      const periods = Array.from({ length: count }, () => 1e6 + random.below(2e7)).sort((a, b) => a - b);
      const tasks = periods.map((periodNs, index) =>
        task(`t${index}`, -index, 1 + random.below((1.8 * periodNs) / count), { periodNs }),
      );
      const report = simulate({ tasks, policy: policy(name), durationNs: 2e8 });
      for (const [index, { body, periodNs }] of tasks.entries()) {
        let [response, next] = [0, body as number];
        while (next !== response && next <= periodNs) {
          response = next;
          next = tasks
            .slice(0, index)
            .reduce(
              (sum, other) => sum + Math.ceil(response / other.periodNs) * (other.body as number),
              body as number,
            );
        }
        if (next > periodNs) expect(report.tasks[index].missed).toBeGreaterThan(0);
        else expect(report.tasks[index]).toMatchObject({ missed: 0, responseNs: { max: response } });
        checked += Number(next <= periodNs);
      }
    }
    expect(checked).toBeGreaterThan(200);
  },
);

test("EDF misses nothing at a utilisation of exactly 1, and something just above", () => {
  for (const seed of seeds(60)) {
    const set = fullSet(new Random(seed), 1);
    const missed = (extraNs: number) => {
      const tasks = set.map(([execution, period], index) =>
        task(`t${index}`, 0, 1000 * execution + (index ? 0 : extraNs), { periodNs: 1000 * period }),
      );
      return simulate({ tasks, policy: policy("edf"), durationNs: 360_000 }).tasks.reduce(
        (sum, each) => sum + each.missed,
        0,
      );
    };
    expect([missed(0), missed(1) > 0]).toEqual([0, true]);
  }
});

test("Pfair misses nothing at a utilisation of exactly the number of cores, and lags by less than a quantum", () => {
  for (const seed of seeds(80)) {
    const random = new Random(seed);
    const coreCount = 1 + random.below(6);
    const set = fullSet(random, coreCount);
    const tasks = set.map(([execution, period], index) =>
      task(`t${index}`, 0, 10 * execution, { periodNs: 10 * period, affinity: allCores(coreCount) }),
    );
    const report = simulate({ tasks, coreCount, queue: "global", policy: policy("pfair", 10), durationNs: 2400 });
    expect(report.tasks.map(({ missed }) => missed)).toEqual(set.map(() => 0));
    for (const [index, [execution, period]] of set.entries()) {
      const spans = report.spans.filter(({ name }) => name === `t${index}`);
      const lags = Array.from({ length: 241 }, (_, slot) => {
        const servedNs = spans.reduce(
          (sum, { startNs, endNs }) => sum + Math.max(0, Math.min(endNs, 10 * slot) - startNs),
          0,
        );
        return Math.abs(slot * execution - (servedNs / 10) * period);
      });
      expect(Math.max(...lags)).toBeLessThan(period);
    }
  }
});

interface Plain {
  period: number;
  offset: number;
  priority: number;
  pieces: number[];
  core: number;
}

const RANKS: Record<string, (plain: Plain, release: number) => number[]> = {
  "fixed-priority": ({ priority }) => [-priority, 0],
  "rate-monotonic": ({ period, priority }) => [period, -priority],
  edf: ({ period }, release) => [release + period, 0],
  fifo: (_, release) => [release, 0],
  "round-robin": () => [0, 0],
};

function bruteForce(set: Plain[], name: string, groups: number[][], slice: number, duration: number) {
  const states = set.map((plain) => ({
    plain,
    release: plain.offset,
    left: 0,
    sliceLeft: 0,
    sequence: 0,
    core: -1,
    ends: [] as number[],
  }));
  let sequence = 0;
  for (let now = 0; now < duration; now++) {
    for (const state of states
      .filter(({ core, sliceLeft }) => core >= 0 && sliceLeft === 0)
      .sort((a, b) => a.core - b.core)) {
      [state.sliceLeft, state.sequence] = [slice, sequence++];
    }
    for (const state of states
      .filter(({ left, release }) => left === 0 && release <= now)
      .sort((a, b) => a.release - b.release)) {
      [state.left, state.sliceLeft, state.sequence] = [state.plain.pieces.reduce((a, b) => a + b), slice, sequence++];
    }
    for (const cores of groups) {
      const keyOf = (state: (typeof states)[0]) => [
        name === "fifo" && state.core >= 0 ? -1 : 0,
        ...RANKS[name](state.plain, state.release),
        state.sequence,
      ];
      const active = states.filter(({ left, plain }) => left > 0 && cores.includes(plain.core));
      active.sort(
        (a, b) =>
          keyOf(a)
            .map((key, index) => key - keyOf(b)[index])
            .find(Boolean) ?? 0,
      );
      for (const state of active.slice(cores.length)) state.core = -1;
      for (const state of active.slice(0, cores.length))
        if (state.core < 0) state.core = cores.find((core) => !states.some((each) => each.core === core))!;
    }
    for (const state of states.filter(({ core }) => core >= 0)) {
      state.sliceLeft--;
      if (--state.left > 0) continue;
      state.ends.push(now + 1);
      [state.core, state.release] = [-1, state.release + state.plain.period];
    }
  }
  return Object.fromEntries(states.map(({ ends }, index) => [`t${index}`, ends]));
}

const ALWAYS_EXACT: Advance[] = [{ mode: "exact" }, { mode: "live" }, { mode: "live", stepNs: 3 }];
const ATGA: Advance[] = [true, false].map((accumulates) => ({ mode: "atga", accumulates }));

test.each(Object.keys(RANKS))("with %s, every exact mode gives the schedule of a brute-force scheduler", (name) => {
  for (const seed of seeds(60)) {
    const random = new Random(seed);
    const coreCount = 1 + random.below(3);
    // Which of several cores ends its slice first would depend on where the tasks were put.
    const isGlobal = name !== "round-robin" && random.chance(0.5);
    const slice =
      name === "round-robin" || (!isGlobal && name !== "fifo" && random.chance(0.3)) ? 1 + random.below(6) : undefined;
    const set = Array.from({ length: 2 + random.below(3 * coreCount) }, () => ({
      period: 10 + random.below(60),
      offset: random.below(20),
      priority: random.below(3),
      pieces: Array.from({ length: 1 + random.below(3) }, () => 1 + random.below(12)),
      core: random.below(coreCount),
    }));
    const tasks = set.map(({ period, offset, priority, pieces, core }, index) =>
      task(
        `t${index}`,
        priority,
        pieces.length > 1
          ? function* () {
              yield* pieces;
            }
          : pieces[0],
        {
          periodNs: period,
          arrivals: every(period, offset),
          affinity: isGlobal ? allCores(coreCount) : [core],
        },
      ),
    );
    const expected = bruteForce(
      set,
      name,
      isGlobal ? [allCores(coreCount)] : allCores(coreCount).map((core) => [core]),
      slice ?? Infinity,
      600,
    );
    for (const advance of [...ALWAYS_EXACT, ...ATGA, { mode: "predictive", granularityNs: 7 } as const]) {
      const { ends } = simulate({
        tasks,
        coreCount,
        queue: isGlobal ? "global" : "partitioned",
        policy: policy(name, slice),
        advance,
        durationNs: 600,
      });
      expect(ends, `seed ${seed}, ${JSON.stringify(advance)}`).toEqual(expected);
    }
  }
});

test("with channels, interrupts and overheads, the exact modes agree, and ATGA does without interrupts", () => {
  for (const seed of seeds(240)) {
    const random = new Random(seed);
    const coreCount = 1 + random.below(3);
    const isGlobal = random.chance(0.4);
    const names = ["a", "b", "c", "d", "e"];
    const tasks: TaskModel[] = names.map((name, index) => {
      const [before, inside, nap] = [random.below(30), random.below(30), random.below(40)];
      const [locks, sleeps] = [random.chance(0.6), random.chance(0.3)];
      const periodNs = 100 + random.below(200);
      return task(
        name,
        random.below(5),
        function* (kit) {
          yield before;
          if (index === 1) yield kit.take("signal");
          if (index === 3) yield kit.receive("mail");
          if (locks) yield* [kit.lock("lock"), inside, kit.unlock("lock")];
          if (index === 0) yield kit.give("signal");
          if (index === 2) yield kit.send("mail");
          if (sleeps) yield kit.sleep(nap);
          yield 1 + inside;
        },
        {
          periodNs,
          arrivals: every(periodNs, random.below(50)),
          affinity: isGlobal ? allCores(coreCount) : [random.below(coreCount)],
        },
      );
    });
    const channels = [
      channel("lock", "mutex", names, { protocol: random.pick(["none", "inheritance", "ceiling"]) }),
      channel("signal", "semaphore", ["a", "b"]),
      channel("mail", random.pick(["queue", "handshake"]), ["c", "d"], { count: 2 }),
    ];
    const cost = () => (random.chance(0.3) ? random.below(4) : 0);
    const overheads = {
      schedulerNs: cost(),
      contextSwitchNs: cost(),
      serviceNs: cost(),
      interruptEntryNs: cost(),
      interruptExitNs: cost(),
      tickPeriodNs: random.pick([undefined, 25]),
      tickNs: cost(),
    };
    const model: Partial<OsModel> & Pick<OsModel, "tasks"> = {
      tasks,
      channels,
      overheads,
      coreCount,
      queue: isGlobal ? "global" : "partitioned",
      durationNs: 3000,
    };
    for (const advance of ATGA)
      expect(simulate({ ...model, advance }).ends, `seed ${seed}`).toEqual(simulate(model).ends);
    model.interrupts = [
      { name: "irq", arrivals: every(37 + random.below(100), 5), core: random.below(coreCount), handler: 4 },
    ];
    model.tasks = [...tasks, task("served", 9, 6, { on: "irq", affinity: tasks[0].affinity })];
    const [expected, ...others] = ALWAYS_EXACT.map((advance) => simulate({ ...model, advance }));
    for (const other of others) expect(other.spans.length > 0 && other.ends, `seed ${seed}`).toEqual(expected.ends);
  }
});
